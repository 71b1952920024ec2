# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Build Debian's QEMU with the glue of tools/lab/qemu. The models stay in
# libfiplab.so beside the program, so changing one never rebuilds QEMU.

unpack_qemu()
{
	need_private_apt
	say "fetching QEMU's source"
	quietly download.log private_apt apt-get source --download-only qemu
	quietly unpack.log dpkg-source --no-check -x qemu_*.dsc source
	rm qemu_*
}

provide_qemu_source()
{
	need_lab_host
	once qemu unpack_qemu
}

# Copy only what differs, so that ninja rebuilds only that.
update_file()
{
	cmp -s "$1" "$2" || install -D -m 644 "$1" "$2"
}

append_line()
{
	grep -qxF "$2" "$1" || echo "$2" >>"$1"
}

# known_options SOURCE: passes on the comments, and the options that this QEMU's Kconfig has.
known_options()
{
	grep -f <(echo '^#'; sed -n 's/^config \(.*\)/^CONFIG_\1=/p' "$1"/hw/*/Kconfig)
}

# Every file begins with this header. Its flags must be theirs, so they come from one of them.
precompile_header()
{
	local command

	command=$(ninja -t commands -s libqemuutil.a.p/util_cutils.c.o)
	mkdir -p precompiled/qemu
	# A file that includes it twice looks for the text in the same place.
	ln -s ../../../source/include/qemu/osdep.h precompiled/qemu
	ninja config-poison.h
	sh -c "${command% -MD *} -o precompiled/qemu/osdep.h.gch ../source/include/qemu/osdep.h"
}

configure_qemu()
{
	local offline=--disable-download

	grep -q -e $offline ../source/configure || offline=--with-git-submodules=ignore
	say "configuring QEMU"
	# The cache may outlive this checkout.
	cp "${BASH_SOURCE[0]%/*}/qemu-cc" .
	quietly configure.log ../source/configure --target-list=x86_64-softmmu $offline \
		--without-default-features --without-default-devices \
		--with-devices-x86_64=lab --enable-tcg --enable-virtfs --enable-attr \
		--enable-cap-ng --disable-debug-info --disable-install-blobs \
		--disable-werror --enable-trace-backends=nop --cc="$PWD/qemu-cc" \
		--firmwarepath=/usr/share/qemu:/usr/share/seabios
	quietly precompile.log precompile_header
}

# Turn ninja's line for each file into one for each tenth of the work.
show_progress()
{
	local line shown=0

	while IFS= read -r line; do
		echo "$line"
		if [[ $line =~ ^\[([0-9]+)/([0-9]{3,})\] ]] &&
			((BASH_REMATCH[1] * 10 / BASH_REMATCH[2] > shown)); then
			shown=$((BASH_REMATCH[1] * 10 / BASH_REMATCH[2]))
			say "building QEMU: ${shown}0%"
		fi
	done
}

build_qemu()
{
	# shellcheck disable=SC2154 # common.sh sets it
	local out=$1 lab=${BASH_SOURCE[0]%/*/*} tree=$cache/qemu file

	for file in "$lab"/qemu/*.[ch] "$lab/qemu/meson.build" "$lab"/sim/{fiplab,mailbox}.h; do
		update_file "$file" "$tree/source/hw/fip/${file##*/}"
	done
	known_options "$tree/source" <"$lab/qemu/lab.mak" >"$tree/lab.mak"
	update_file "$tree/lab.mak" "$tree/source/configs/devices/x86_64-softmmu/lab.mak"
	append_line "$tree/source/hw/meson.build" "subdir('fip')"
	append_line "$tree/source/hw/9pfs/coth.h" '#include "hw/fip/inline-9p.h"'
	cp "$out/libfiplab.so" "$tree/source/hw/fip/"

	# QEMU's build has its own flags, and must not join our make's job server.
	unset MAKEFLAGS MFLAGS MAKELEVEL CC CFLAGS CPPFLAGS LDFLAGS
	(fill_directory "$tree/build" configure_qemu)
	cd "$tree/build" || exit
	[ -e qemu-system-x86_64 ] || say "building QEMU (about three minutes of CPU time, once)"
	if ! ninja qemu-system-x86_64 2>&1 | show_progress >build.log; then
		grep -A 30 -m 1 '^FAILED' build.log >&2 || tail -n 30 build.log >&2
		die "building QEMU failed; its whole output is in $PWD/build.log"
	fi
	cp qemu-system-x86_64 "$out/qemu-system-x86_64.new"
	mv "$out/qemu-system-x86_64.new" "$out/qemu-system-x86_64"
}

provide_qemu()
{
	provide_qemu_source
	locked qemu build_qemu "$(realpath "$1")"
}
