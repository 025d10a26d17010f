# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What FRR's topotest framework expects of a machine, made inside private namespaces.

# enter_framework PREFIX ARGUMENT...: runs this script again with those arguments, in
# namespaces where the FRR of PREFIX is the installed one. There, it returns.
enter_framework() {
	local prefix=$1 folder layer
	shift

	need_root "topotests need network namespaces"
	[ -e "$prefix/lib/frr/zebra" ] || die "there is nothing to test yet; run tools/build"
	if [ "${LABELPLANE_DAEMONS:-}" = "" ]; then
		export LABELPLANE_DAEMONS=/usr/lib/frr
		# The shell stays as the first process, to reap the daemons.
		exec "${top:?}/tools/lib/isolate" topotests bash -c '"$@"; exit' - "$0" "$@"
	fi

	for folder in /usr/lib /usr/bin; do
		layer=/run/layers$folder
		mkdir -p "$layer"/{upper,work}
		mount -t overlay -o "lowerdir=$folder,upperdir=$layer/upper,workdir=$layer/work" \
			overlay $folder
	done
	mkdir -p "$LABELPLANE_DAEMONS" /etc/snmp
	ln -sf "$prefix/bin/vtysh" /usr/bin
	mount -t tmpfs -o mode=755 tmpfs "$LABELPLANE_DAEMONS"
	ln -s "$prefix"/lib/frr/* "$LABELPLANE_DAEMONS"
	touch "$LABELPLANE_DAEMONS"/{ospfd,ospf6d,ripd,ripngd,pimd,pim6d,pbrd}
	sed -i '/^frr\(vty\)\?:/d' /etc/passwd /etc/group
	echo 'frr:x:0:0::/nonexistent:/bin/false' >>/etc/passwd
	printf '%s\n' frr:x:0: frrvty:x:0:frr >>/etc/group
	PATH=$prefix/bin:$PATH
}

# empty_folder FOLDER: it may be a mount point.
empty_folder() {
	mkdir -p "$1" && find "$1" -mindepth 1 -delete
}
