# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Fetches source packages of Debian 13 without touching the machine's apt state.

# debian_source PACKAGE DIR: unpacks PACKAGE, with Debian's patches applied, as DIR.
debian_source() {
	local package=$1 dir=$2 apt=${build:?}/apt mirror options

	# shellcheck disable=SC2016 # apt expands it
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' |
		sed -n 1p)
	[ -n "$mirror" ] || {
		echo "apt knows no Debian mirror. Run apt-get update, or configure" \
			"--with-frr-source=DIR."
		return 1
	}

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
