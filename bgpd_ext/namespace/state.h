/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What namespaces keep for each neighbor. */
#ifndef LP_NAMESPACE_STATE_H
#define LP_NAMESPACE_STATE_H

#include "include/messages.h"

/* For a name that no namespace has. */
#define LP_MISSING_NAMESPACE UINT32_MAX

struct lp_tie {
	/* "neighbor X mpls-namespace", or empty. */
	char name[LP_NAME_SIZE];
	/* "neighbor X omit-label-field". */
	bool bare;
	/* The namespace of its session, or 0. */
	uint32_t number;
};

#endif
