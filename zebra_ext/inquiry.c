// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/inquiry.h"

#include "lib/command.h"
#include "lib/libfrr.h"
#include "zebra/zebra_router.h"
#include "zebra/zserv.h"

#include "zebra_ext/bgpd.h"

DEFINE_MTYPE_STATIC(LABELPLANE, INQUIRY, "Labelplane waiting trace");

#define PATIENCE_SECONDS 3

PREDECL_DLIST(inquiries);

struct inquiry {
	struct inquiries_item item;
	/* Nothing reads from it or writes to it meanwhile, so nothing closes it. */
	struct vty *vty;
	/* The command has "| include", which libfrr would forget when it returns. */
	bool filtered;
	void (*show)(struct vty *vty, json_object *trace);
	/* The step of a question that has been answered is NULL. */
	struct lp_trace trace;
	uint32_t first_serial, open;
	struct event *timeout;
};

DECLARE_DLIST(inquiries, struct inquiry, item);

static struct inquiries_head inquiries = INIT_DLIST(inquiries);
static uint32_t next_serial;

static void give_up(const struct lp_trace *trace, const char *reason)
{
	for (unsigned int i = 0; i < trace->question_count; i++)
		if (trace->questions[i].step)
			json_object_string_add(trace->questions[i].step, "sourcesUnknown", reason);
}

static void conclude(struct inquiry *inquiry)
{
	struct vty *vty = inquiry->vty;

	inquiries_del(&inquiries, inquiry);
	event_cancel(&inquiry->timeout);
	give_up(&inquiry->trace, "bgpd does not answer; it is busy, or runs without its module");

	vty->filter = inquiry->filtered;
	inquiry->show(vty, inquiry->trace.json);
	vty_set_include(vty, NULL);
	XFREE(MTYPE_INQUIRY, inquiry);
	vty_mgmt_resume_response(vty, CMD_SUCCESS);
}

static void on_timeout(struct event *event)
{
	conclude(EVENT_ARG(event));
}

static void take_answer(struct inquiry *inquiry, json_object **step,
			const struct lp_label_answer *answer)
{
	json_object *sources = json_tokener_parse(answer->json);

	if (!json_object_is_type(sources, json_type_array)) {
		json_object_free(sources);
		sources = json_object_new_array();
	}
	json_object_object_add(*step, "sources", sources);
	json_object_int_add(*step, "sourceCount", answer->count);
	*step = NULL;
	if (!--inquiry->open)
		conclude(inquiry);
}

static int on_message(uint32_t type, struct stream *s)
{
	struct lp_label_answer answer;
	struct inquiry *inquiry;

	if (type != LP_MESSAGE_LABEL_ANSWER)
		return 0;
	if (!lp_read_payload(s, &answer, sizeof(answer)))
		return 1;

	answer.json[sizeof(answer.json) - 1] = '\0';
	frr_each (inquiries, &inquiries, inquiry) {
		uint32_t i = answer.serial - inquiry->first_serial;

		if (i < inquiry->trace.question_count && inquiry->trace.questions[i].step) {
			take_answer(inquiry, &inquiry->trace.questions[i].step, &answer);
			break;
		}
	}
	return 1;
}

static const char *why_not_ask(const struct vty *vty)
{
	if (!zserv_find_client(ZEBRA_ROUTE_BGP, 0))
		return "bgpd is not running";
	/* libfrr can put off only a reply to vtysh. A write that is still going on might fail. */
	if (vty->type != VTY_SHELL_SERV || vty->t_write)
		return "zebra can ask bgpd only for a command from vtysh";
	return NULL;
}

void lp_inquire(struct vty *vty, const struct lp_trace *trace,
		void (*show)(struct vty *vty, json_object *trace))
{
	const char *problem = why_not_ask(vty);
	struct inquiry *inquiry;

	if (problem || !trace->question_count) {
		give_up(trace, problem);
		show(vty, trace->json);
		return;
	}

	inquiry = XMALLOC(MTYPE_INQUIRY, sizeof(*inquiry));
	*inquiry = (struct inquiry){ .vty = vty,
				     .filtered = vty->filter,
				     .show = show,
				     .trace = *trace,
				     .first_serial = next_serial,
				     .open = trace->question_count };
	inquiries_add_tail(&inquiries, inquiry);
	event_add_timer(zrouter.master, on_timeout, inquiry, PATIENCE_SECONDS, &inquiry->timeout);
	vty->filter = false;
	vty->mgmt_req_pending_cmd = "show mpls trace";

	for (unsigned int i = 0; i < trace->question_count; i++) {
		struct lp_label_question question = { next_serial++, trace->questions[i].namespace,
						      trace->questions[i].label };

		lp_tell_bgpd(LP_MESSAGE_LABEL_QUESTION, &question, sizeof(question));
	}
}

static int on_stop(void)
{
	while (inquiries_count(&inquiries))
		conclude(inquiries_first(&inquiries));
	return 0;
}

void lp_inquiries_init(void)
{
	hook_register(lp_bgpd_message, on_message);
	hook_register(frr_early_fini, on_stop);
}
