# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A Debian 13 system in a folder, in which packages are built and tried.

# shellcheck source=tools/lib/debian-source.sh
. "${top:?}/tools/lib/debian-source.sh"

# make_root FOLDER [MMDEBSTRAP-OPTION...]
make_root() {
	local root=$1 main security sources
	shift

	main=$(debian_mirror Debian) || return
	sources=("deb $main trixie main" "deb-src $main trixie main")
	! security=$(debian_mirror Debian-Security) ||
		sources+=("deb $security trixie-security main" "deb-src $security trixie-security main")

	rm -rf --one-file-system "$root" "$root.new"
	# shellcheck disable=SC2016 # mmdebstrap expands it
	unshare --mount mmdebstrap --variant=minbase --skip=cleanup/apt/lists "$@" \
		--customize-hook='copy-in /etc/hosts /etc' \
		--customize-hook='printf "#!/bin/sh\nexit 101\n" >"$1/usr/sbin/policy-rc.d"' \
		--customize-hook='chmod +x "$1/usr/sbin/policy-rc.d"' \
		trixie "$root.new" "${sources[@]}" && mv "$root.new" "$root"
}

# in_root [--net] FOLDER COMMAND...: --net cuts it off from the network. All that COMMAND
# starts ends with it. A chroot would not do, since entering a lab's node leaves a chroot.
in_root() {
	local net=()

	[ "$1" != --net ] || { net=(--net) && shift; }
	# shellcheck disable=SC2016 # the inner shell expands it
	unshare --mount --pid --uts "${net[@]}" --fork --kill-child bash -ec '
		mount --bind "$0" "$0" && cd "$0"
		mount -t proc proc proc && mount -t sysfs sysfs sys && mount --rbind /dev dev
		mount -t tmpfs tmpfs run && mkdir run/lock run/old
		pivot_root . run/old && cd / && hash -r && umount --lazy run/old
		env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
			DEB_BUILD_OPTIONS="${DEB_BUILD_OPTIONS:-}" "$@"
		exit' "$@"
}
