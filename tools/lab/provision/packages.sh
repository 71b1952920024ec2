# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # release.sh sets $debian
# Install the Debian packages of packages.list.

packages_of()
{
	local list=${BASH_SOURCE[0]%/*}/packages.list group

	for group; do
		grep -P "^$group\t" "$list" | cut -f2 || die "no package group is called '$group'"
	done | tr ' ' '\n'
}

as_root()
{
	if [ "$(id -u)" -eq 0 ]; then
		"$@"
	else
		sudo "$@"
	fi
}

apt_install()
{
	as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300 \
		--no-install-recommends --no-remove install "$@"
}

install_packages()
{
	local wanted missing log

	case " $* " in
	# Userspace builds anywhere; make then checks for the libraries itself.
	" tools ") [ -n "$debian" ] || return 0 ;;
	*" lab "*) need_lab_host ;;
	*) need_debian ;;
	esac
	wanted=$(packages_of "$@")
	# shellcheck disable=SC2016,SC2086 # dpkg expands the format; one word a package
	mapfile -t missing < <(comm -23 <(sort -u <<<"$wanted") <(
		dpkg-query -W -f '${db:Status-Status} ${Package}\n' $wanted 2>/dev/null |
			sed -n 's/^installed //p' | sort -u))
	[ ${#missing[@]} -gt 0 ] || return 0

	say "installing the missing packages: ${missing[*]}"
	[ "$(id -u)" -eq 0 ] || command -v sudo >/dev/null ||
		die "there is no sudo. As root, run: apt-get install ${missing[*]}"
	# An installation that was interrupted blocks apt until this has run.
	as_root env DEBIAN_FRONTEND=noninteractive dpkg --configure --pending >&2 || true
	as_root apt-get -qq update >&2 || say "going on with the package lists at hand"
	log=$(mktemp)
	quietly "$log" apt_install "${missing[@]}"
	rm "$log"
}

# Newer releases have the program in a package of its own.
unpack_prometheus()
{
	local package=promtool

	need_private_apt
	private_apt apt-cache show $package 2>/dev/null | grep -c '^Package:' >/dev/null ||
		package=prometheus
	unpack_packages root $package
}

# Installing its package would start a server that listens to the network.
provide_promtool()
{
	once prometheus unpack_prometheus >&2
	# shellcheck disable=SC2154 # common.sh sets it
	echo "$cache/prometheus/root/usr/bin/promtool"
}
