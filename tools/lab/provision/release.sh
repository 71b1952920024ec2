# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034 # the other parts of set-up use these variables
# Which Debian this is. The columns of its row in releases.list are empty on any other system.

releases=${BASH_SOURCE[0]%/*}/releases.list

# release_row VERSION
release_row()
{
	awk -F '\t+' -v version="$1" '$1 == version' "$releases"
}

debian_version()
{
	local file=${FIP_OS_RELEASE:-/etc/os-release}

	grep -qsx 'ID=debian' "$file" && sed -n 's/^VERSION_ID="\(.*\)"$/\1/p' "$file"
}

IFS=$'\t' read -r debian codename kernel_series tested_kernels \
	<<<"$(release_row "$(debian_version || echo none)")"
stock_series=${kernel_series%% *}
newest_series=${kernel_series##* }

refuse_this_system()
{
	local known

	known=$(awk '/^[0-9]/ { printf "%s%s", rows++ ? " or " : "", $1 }' "$releases")
	cat >&2 <<-END
	setup: this needs Debian $known, and the lab needs amd64 too.
	On any other Linux the lab runs in a container: see Documentation/lab.md.
	'make' and 'make tools' work on any system that has the equivalents of:
	  $(packages_of tools | xargs)
	and, for the modules, the headers of the kernel.
	END
	exit 1
}

need_debian()
{
	[ -n "$debian" ] || refuse_this_system
}

# The kernels in a cache want their release's compiler, and its QEMU that release's libraries.
# shellcheck disable=SC2154 # common.sh sets $cache
claim_cache()
{
	local owner=$debian

	if [ -s "$cache/release" ]; then
		owner=$(<"$cache/release")
	elif [ -d "$cache/qemu" ]; then
		# Version 0.1.0 left no mark, and ran on nothing else.
		owner=12
	else
		mkdir -p "$cache"
		echo "$debian" >"$cache/release"
	fi
	[ "$owner" = "$debian" ] || die "$cache was filled on Debian $owner, and this is" \
		"Debian $debian. Delete it or set FIP_CACHE to another folder, and run 'make clean'."
}

need_lab_host()
{
	need_debian
	[ "$(dpkg --print-architecture)" = amd64 ] || refuse_this_system
	claim_cache
}
