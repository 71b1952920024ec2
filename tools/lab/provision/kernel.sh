# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # common.sh and release.sh set the variables
# Unpack Debian's kernels into the cache. Installing them, or even their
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

# Newer releases split a kernel into several packages, which carry its release in their names.
parts_of_kernel()
{
	local release=$1 package

	for package in linux-{image,headers}-"$release"; do
		echo "$package"
		dependencies_of "$package" | grep -E '^linux-[a-z]+-[0-9]' || true
	done | sort -u
}

unpack_kernel()
{
	local release=$1 headers=linux-headers-$1 parts

	say "fetching and unpacking Linux $release (under a minute)"
	mapfile -t parts < <(parts_of_kernel "$release")
	unpack_packages root "${parts[@]}"
	sed -i -E "s|([ =])/usr/src/|\\1$PWD/root/usr/src/|" "root/usr/src/$headers/Makefile"
	if [ -d root/usr/lib/modules ] && [ ! -e root/lib ]; then
		ln -s usr/lib root/lib
	fi
	depmod -b root "$release"
	# Newer packages keep the image beside the modules.
	extract_vmlinux "$(find root/ -type f \( -name vmlinuz -o -name "vmlinuz-$release" \))"
	collect_boot_modules "$release"
	ln -s "root/usr/src/$headers" build
	ln -s root/lib/modules modules
}

# unpack_series SERIES FLAVOUR
unpack_series()
{
	local meta=linux-headers-$1-$2 headers

	[ "$1" != "$stock_series" ] || meta=linux-headers-$2
	need_private_apt
	headers=$(dependencies_of "$meta" 2>/dev/null | grep '^linux-headers-') ||
		die "apt does not offer $meta; are Debian's security updates among its sources?"
	unpack_kernel "${headers#linux-headers-}"
}

# Of the package names on standard input, the release of the newest ordinary kernel that has
# both parts. Debian publishes the image only once it is signed, which is after the headers.
newest_release()
{
	sed -En 's/^linux-(headers|image)-([0-9]+\.[0-9]+\.[0-9][^-]*(-[0-9]+)?-amd64)$/\2/p' |
		sort -V | uniq -d | tail -n 1
}

unpack_latest()
{
	need_backports
	unpack_kernel "$(private_apt apt-cache pkgnames linux- | newest_release)"
}

# Those that Debian has built. The newest series' RT flavour is called just "rt".
packaged_kernels()
{
	local series

	for series in $kernel_series; do
		echo "$series"
		[ "$series" = "$newest_series" ] || echo "$series-rt"
	done
	printf '%s\n' rt latest
}

provide_kernel()
{
	local offered

	need_lab_host
	offered="$(packaged_kernels | xargs) debug powerpc"
	[[ " $offered " == *" $1 "* ]] ||
		die "Debian $debian has no kernel '$1'; there are ${offered// /, }"
	case $1 in
	debug) provide_debug_kernel ;;
	powerpc) once kernel-powerpc prepare_powerpc_kernel ;;
	latest) once kernel-latest unpack_latest ;;
	rt) once kernel-rt unpack_series "$newest_series" rt-amd64 ;;
	*-rt) once "kernel-$1" unpack_series "${1%-rt}" rt-amd64 ;;
	*) once "kernel-$1" unpack_series "$1" amd64 ;;
	esac
}

fetch_kernel_source()
{
	need_private_apt
	say "fetching Linux's source"
	unpack_packages package "linux-source-$newest_series"
	mv package/usr/src/linux-source-*.tar.xz linux.tar.xz
	rm -rf package
}

# unpack_kernel_source DIR [TAR ARGUMENTS]
unpack_kernel_source()
{
	once kernel-source fetch_kernel_source
	mkdir -p "$1"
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
	need_lab_host
	once kernel-tools unpack_kernel_tools
}
