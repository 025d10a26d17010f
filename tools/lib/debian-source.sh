# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Fetches source packages of Debian 13 without touching the machine's apt state.

# debian_mirror LABEL: the address at which this machine finds that archive.
debian_mirror() {
	# shellcheck disable=SC2016 # apt expands it
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Label: $1" | sed -n 1p |
		grep . && return
	echo "apt knows no mirror of $1. Run apt-get update, or see doc/building.md." >&2
	return 1
}

# debian_source PACKAGE DIR: unpacks PACKAGE, with Debian's patches applied, as DIR.
debian_source() {
	local package=$1 dir=$2 apt=${build:?}/apt mirror options

	mirror=$(debian_mirror Debian) || return
	rm -rf "$apt/unpack"
	mkdir -p "$apt"/{lists/partial,cache/archives/partial,unpack}
	echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]" \
		"$mirror trixie main" >"$apt/sources.list"
	options=(-o "Dir::Etc::sourcelist=$apt/sources.list" -o Dir::Etc::sourceparts=-
		-o "Dir::State::lists=$apt/lists" -o "Dir::Cache=$apt/cache" -o Acquire::Retries=3)

	apt-get "${options[@]}" update &&
		(cd "$apt/unpack" && apt-get "${options[@]}" source "$package") &&
		mv "$apt/unpack/$package"-*/ "$dir" &&
		rm -rf "$dir/.pc" "$dir/debian" "$apt/unpack"
}
