# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # common.sh sets $cache, and the caller $tree
# A clean Debian 12 in the folder $tree, and the packages that may be added to it.
#
# The cache's folder $system holds base.tar, and pool/ with the packages.

base_packages=(systemd-sysv udev iproute2 linux-image-amd64 linux-headers-amd64)
pool_packages=(linux-image-6.12-amd64 linux-headers-6.12-amd64 dkms gcc libc6-dev pkgconf
	libjson-c5 libnl-genl-3-dev libpcap0.8 libncursesw6 python3 python3-cffi-backend)
# A pool that was filled for other lists would lack packages.
system=debian-$(cksum <<<"${base_packages[*]} ${pool_packages[*]}" | cut -d ' ' -f 1)

# in_tree COMMAND...: as root there, and unable to touch this machine.
in_tree()
{
	as_root unshare --mount --pid --ipc --uts --net --kill-child \
		"${BASH_SOURCE[0]%/*}/confine" "$tree" "$cache/$system/pool" "$@"
}

# put FILE: standard input becomes that file of the tree.
put()
{
	as_root install -D -m 644 /dev/stdin "$tree$1"
}

apt_in_tree()
{
	in_tree apt-get -y --no-install-recommends -o Dpkg::Use-Pty=0 "$@"
}

fill_pool()
{
	mkdir -p pool/partial
	private_apt apt-get -y --download-only --no-install-recommends \
		-o Dir::State::status="$tree/var/lib/dpkg/status" \
		-o Dir::Cache::archives="$PWD/pool" -o Dir::Cache::pkgcache= -o Debug::NoLocking=1 \
		install "${base_packages[@]}" "${pool_packages[@]}" &&
		(cd pool && dpkg-scanpackages . >Packages)
}

configure_base()
{
	echo 'deb [trusted=yes] file:/pool ./' | put /etc/apt/sources.list
	echo force-unsafe-io | put /etc/dpkg/dpkg.cfg.d/unsafe-io
	printf '#!/bin/sh\nexit 101\n' | put /usr/sbin/policy-rc.d
	in_tree chmod +x /usr/sbin/policy-rc.d
	# An initramfs with every driver takes minutes to pack, and to unpack under emulation.
	printf 'MODULES=list\nRESUME=none\nFSTYPE=ext4\n' | put /etc/initramfs-tools/conf.d/small
	printf '%s\n' virtio_pci virtio_blk ext4 | put /usr/share/initramfs-tools/modules.d/disk
}

bootstrap_debian()
{
	need_private_apt
	say "making a clean Debian 12 (some minutes, once)"
	mkdir pool
	# The first stage only unpacks. The second runs the packages' scripts.
	quietly unpack.log as_root debootstrap --foreign --variant=minbase bookworm "$tree" \
		"$(main_mirror)"
	quietly configure.log in_tree /debootstrap/debootstrap --second-stage
	quietly download.log fill_pool
	configure_base
	quietly update.log apt_in_tree update
	quietly install.log apt_in_tree install "${base_packages[@]}"
	apt_in_tree clean
	as_root tar -C "$tree" --numeric-owner -c . >base.tar
	as_root rm -rf --one-file-system "$tree"
}

unpack_debian()
{
	once "$system" bootstrap_debian
	mkdir "$tree"
	as_root tar -C "$tree" --numeric-owner -xf "$cache/$system/base.tar"
}
