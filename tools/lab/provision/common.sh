# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The cache, progress messages, and an apt directory of our own.

cache=$(realpath -m "${FIP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/fipstack}")

# Debian's Python before any other, and depmod for users who are not root.
PATH=/usr/bin:/bin:/usr/sbin:/sbin:$PATH

say()
{
	echo "setup: $*" >&2
}

die()
{
	say "$@"
	exit 1
}

# locked NAME COMMAND...: several checkouts may share the cache.
locked()
{
	local name=$1

	shift
	mkdir -p "$cache"
	(
		if ! flock -n 9; then
			say "waiting for another set-up to finish with $name"
			flock 9
		fi
		"$@"
	) 9>"$cache/$name.lock"
}

# The stamp comes last, so an interrupted step is started again from nothing.
fill_directory()
{
	local dir=$1

	shift
	[ ! -e "$dir/.done" ] || return 0
	rm -rf "$dir"
	mkdir -p "$dir"
	cd "$dir" || exit
	"$@"
	touch "$dir/.done"
}

# once NAME COMMAND...: run COMMAND in the empty directory $cache/NAME.
once()
{
	[ -e "$cache/$1/.done" ] || locked "$1" fill_directory "$cache/$1" "${@:2}"
}

# quietly LOG COMMAND...: show the output only if COMMAND fails.
quietly()
{
	local log=$1

	shift
	"$@" >"$log" 2>&1 && return
	tail -n 30 "$log" >&2
	die "$1 failed; its whole output is in $(realpath "$log")"
}

private_apt()
{
	"$1" -o Dir::Etc::SourceList="$cache/apt/sources.list" \
		-o Dir::Etc::SourceParts="$cache/apt/sources.list.d" \
		-o Dir::State::Lists="$cache/apt/lists" \
		-o Dir::Cache="$cache/apt/cache" \
		-o APT::Sandbox::User="$(id -un)" "${@:2}"
}

# Repeat the machine's entries for Debian 12, with deb-src beside each deb.
derive_apt_sources()
{
	local keyring=/usr/share/keyrings/debian-archive-keyring.gpg
	local uri suite

	# shellcheck disable=SC2016 # apt expands these
	apt-get indextargets --no-release-info \
		--format '$(REPO_URI) $(RELEASE) $(COMPONENT)' 'Created-By: Packages' |
		awk '$2 ~ /^(bookworm|(old)*stable)(-updates|-security)?$/ && $3 == "main" {
			print $1, $2
		}' | sort -u |
		while read -r uri suite; do
			echo "deb [signed-by=$keyring] $uri $suite main"
			echo "deb-src [signed-by=$keyring] $uri $suite main"
		done
}

refresh_private_apt()
{
	local dir=$cache/apt

	# Mirrors drop old versions, so old lists name files that are gone.
	[ -z "$(find "$dir/updated" -mmin -60 2>/dev/null)" ] || return 0
	say "reading Debian's package lists"
	mkdir -p "$dir"/{lists/partial,cache/archives/partial,sources.list.d}
	derive_apt_sources >"$dir/sources.list"
	[ -s "$dir/sources.list" ] || die "apt has no source for Debian 12 (bookworm main)"
	quietly "$dir/update.log" private_apt apt-get update
	touch "$dir/updated"
}

need_private_apt()
{
	locked apt refresh_private_apt
}

# unpack_packages DIR PACKAGE...: no package script runs, nothing is installed.
unpack_packages()
{
	local dir=$1 deb

	shift
	quietly download.log private_apt apt-get download "$@"
	for deb in ./*.deb; do
		dpkg-deb -x "$deb" "$dir"
		rm "$deb"
	done
}
