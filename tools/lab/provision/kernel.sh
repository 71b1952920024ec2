# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Unpack Debian's kernels into the cache. Installing them, or even the 6.12
# headers, would change what the machine boots.
#
# kernel-SERIES/ holds: vmlinux, build (for KDIR=), modules (for modprobe) and
# boot (the modules that reach the host's files, named in loading order).

dependencies_of()
{
	private_apt apt-cache depends "$1" | sed -n 's/^ *Depends: //p'
}

# Emulating the kernel's own decompressor would double the time to boot.
extract_vmlinux()
{
	local image=$1 sectors offset length unpack=xz

	sectors=$(od -An -tu1 -j $((0x1f1)) -N1 "$image")
	read -r offset length < <(od -An -tu4 -j $((0x248)) -N8 "$image")
	# The payload ends with four bytes that give its unpacked size.
	dd if="$image" of=payload bs=1M iflag=skip_bytes,count_bytes status=none \
		skip=$(((sectors + 1) * 512 + offset)) count=$((length - 4))
	[ "$(od -An -tx1 -N2 payload)" != " 28 b5" ] || unpack=zstd
	"$unpack" -dc <payload >vmlinux
	rm payload
}

collect_boot_modules()
{
	local release=$1 count=10 module name

	mkdir boot
	modprobe -C /dev/null -d root -S "$release" --show-depends -a \
		virtio_pci virtio_console 9pnet_virtio 9p overlay |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
		while read -r module; do
			name=${module##*/}
			xz -dcf "$module" >"boot/$count-${name%.xz}"
			count=$((count + 1))
		done
}

unpack_kernel()
{
	local series=$1 meta=$2 headers release parts

	need_private_apt
	headers=$(dependencies_of "$meta" 2>/dev/null | grep '^linux-headers-') ||
		die "apt does not offer $meta; are Debian's security updates among its sources?"
	release=${headers#linux-headers-}
	mapfile -t parts < <(dependencies_of "$headers" | grep -E '^linux-(headers|kbuild)-')

	say "fetching and unpacking Linux $release (under a minute)"
	unpack_packages root "linux-image-$release" "$headers" "${parts[@]}"
	sed -i "s| /usr/src/| $PWD/root/usr/src/|" "root/usr/src/$headers/Makefile"
	if [ -d root/usr/lib/modules ] && [ ! -e root/lib ]; then
		ln -s usr/lib root/lib
	fi
	depmod -b root "$release"
	extract_vmlinux "root/boot/vmlinuz-$release"
	collect_boot_modules "$release"
	ln -s "root/usr/src/$headers" build
	ln -s root/lib/modules modules
	say "Linux $series is ready"
}

provide_kernel()
{
	need_debian_12
	case $1 in
	6.1) once kernel-6.1 unpack_kernel 6.1 linux-headers-amd64 ;;
	6.12) once kernel-6.12 unpack_kernel 6.12 linux-headers-6.12-amd64 ;;
	rt) once kernel-rt unpack_kernel '6.12 with PREEMPT_RT' linux-headers-6.12-rt-amd64 ;;
	debug) provide_debug_kernel ;;
	6.1-rt) once kernel-6.1-rt unpack_kernel '6.1 with PREEMPT_RT' linux-headers-rt-amd64 ;;
	powerpc) once kernel-powerpc prepare_powerpc_kernel ;;
	*) die "no kernel is called '$1'; there are 6.1, 6.12, rt, debug, 6.1-rt and powerpc" ;;
	esac
}

fetch_kernel_source()
{
	need_private_apt
	say "fetching Linux's source"
	unpack_packages package linux-source-6.12
	mv package/usr/src/linux-source-6.12.tar.xz linux.tar.xz
	rm -rf package
}

# unpack_kernel_source DIR [TAR ARGUMENTS]
unpack_kernel_source()
{
	once kernel-source fetch_kernel_source
	mkdir -p "$1"
	# shellcheck disable=SC2154 # common.sh sets it
	tar -xf "$cache/kernel-source/linux.tar.xz" -I 'xz -T0' -C "$1" --strip-components=1 "${@:2}"
}

# configure_kernel FILE [MAKE ARGUMENTS]: the source in build/, with all off that FILE does not set.
configure_kernel()
{
	local lacking

	# These two have no prompt, and the drivers that select them take long to build.
	printf 'config FIPSTACK_LAB\n\tdef_bool y\n\tselect GPIOLIB_IRQCHIP\n\tselect NET_DEVLINK\n' \
		>>build/Kconfig
	quietly configure.log make -C build KCONFIG_ALLCONFIG="$1" "${@:2}" allnoconfig
	lacking=$(grep '^CONFIG_.*=[^n]' "$1" | grep -vxFf build/.config) || return 0
	die "this kernel does not take these lines of ${1##*/}:" "$lacking"
}

unpack_kernel_tools()
{
	say "unpacking checkpatch.pl and the kselftest harness (under a minute)"
	unpack_kernel_source . --wildcards --no-wildcards-match-slash \
		'*/scripts/'{checkpatch.pl,spelling.txt,const_structs.checkpatch} \
		'*/tools/testing/selftests/kselftest'{,_harness}.h \
		'*/Documentation/netlink/genetlink.yaml'
}

provide_kernel_tools()
{
	need_debian_12
	once kernel-tools unpack_kernel_tools
}
