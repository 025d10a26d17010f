# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Paths and progress reporting, shared by the scripts in tools/.

set -euo pipefail

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$top/build
# Another build beside the usual one: "sanitized", or "stock" for FRR without the patches.
variant=${LABELPLANE_VARIANT:-}
out=$build${variant:+/$variant}
# Automake allows no second build folder once the top one is configured.
obj=$out/obj
[ ! -e "$top/config.status" ] || obj=$top
export top build variant out obj

# Debian's own Python has the packages that tools/deps installs.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin:$PATH
export PYTHONDONTWRITEBYTECODE=1

die() {
	echo "error: $*" >&2
	exit 1
}

case $variant in
"" | sanitized | stock) ;;
*) die "LABELPLANE_VARIANT is \"$variant\", but the variants are sanitized and stock" ;;
esac

need_root() {
	[ "$(id -u)" = 0 ] || die "$1; run this with sudo"
}

# step TITLE COMMAND...: runs COMMAND with its output in a log. Prints a dot
# every two seconds, and the end of the log if COMMAND fails.
step() {
	local title=$1 start=$SECONDS status=0 log ticker
	shift
	mkdir -p "$out/log"
	log=$out/log/$(tr -cs 'A-Za-z0-9' - <<<"$title" | sed 's/-$//').log

	printf '%s ' "$title"
	while sleep 2 >/dev/null 2>&1 && kill -0 $$ 2>/dev/null; do printf .; done &
	ticker=$!
	"$@" >"$log" 2>&1 </dev/null || status=$?
	kill "$ticker"
	wait "$ticker" 2>/dev/null || true

	if [ "$status" != 0 ]; then
		echo " failed"
		tail -n 40 "$log" >&2
		die "\"$title\" failed; the whole output is in $log"
	fi
	echo " ok ($((SECONDS - start)) s)"
}

kernel_has_mpls() {
	[ -d /proc/sys/net/mpls ] && [ -d /proc/sys/net/vrf ]
}
