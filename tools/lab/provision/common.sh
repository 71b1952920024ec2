# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The cache, progress messages, and an apt directory of our own.

cache=$(realpath -m "${FIP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/fipstack}")

# Debian's Python before any other, and depmod for users who are not root.
PATH=/usr/bin:/bin:/usr/sbin:/sbin:$PATH

# shellcheck source=tools/lab/provision/release.sh
. "${BASH_SOURCE[0]%/*}/release.sh"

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

# Only the latest kernel uses another, so a mirror without backports serves for all the rest.
apt_directory=apt

private_apt()
{
	local dir=$cache/$apt_directory

	"$1" -o Dir::Etc::SourceList="$dir/sources.list" \
		-o Dir::Etc::SourceParts="$dir/sources.list.d" \
		-o Dir::State::Lists="$dir/lists" -o Dir::Cache="$dir/cache" \
		-o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)" "${@:2}"
}

# Prints "URI SUITE" for each of the machine's entries for its release, backports included.
machine_sources()
{
	# shellcheck disable=SC2016 # apt expands these
	apt-get indextargets --no-release-info \
		--format '$(REPO_URI) $(RELEASE) $(COMPONENT)' 'Created-By: Packages' |
		awk -v suites="^($codename|(old)*stable)(-updates|-security|-backports)?$" \
			'$2 ~ suites && $3 == "main" { print $1, $2 }' | sort -u
}

# The mirror of the release itself, as against its updates.
main_mirror()
{
	machine_sources | awk '$2 !~ /-/ && !found++ { print $1 }'
}

# as_entries TYPE...: turns lines of "URI SUITE" into those of a sources.list.
as_entries()
{
	local keyring=/usr/share/keyrings/debian-archive-keyring.gpg uri suite type

	while read -r uri suite; do
		for type; do
			echo "$type [signed-by=$keyring] $uri $suite main"
		done
	done
}

release_entries()
{
	machine_sources | sed '/-backports$/d' | as_entries deb deb-src
}

entries_with_backports()
{
	local sources

	sources=$(machine_sources)
	grep -q -e '-backports$' <<<"$sources" || sources+=$'\n'"$(main_mirror) $codename-backports"
	as_entries deb <<<"$sources"
}

refresh_private_apt()
{
	local dir=$cache/$apt_directory

	# Mirrors drop old versions, so old lists name files that are gone.
	[ -z "$(find "$dir/updated" -mmin -60 2>/dev/null)" ] || return 0
	[ -n "$(main_mirror)" ] || die "apt has no source for '$codename main'"
	say "reading Debian's package lists"
	mkdir -p "$dir"/{lists/partial,cache/archives/partial,sources.list.d}
	"$1" >"$dir/sources.list"
	quietly "$dir/update.log" private_apt apt-get update
	touch "$dir/updated"
}

need_private_apt()
{
	locked "$apt_directory" refresh_private_apt release_entries
}

# From here on, private_apt sees the release's backports too.
need_backports()
{
	apt_directory=apt-backports
	locked "$apt_directory" refresh_private_apt entries_with_backports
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
