#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# make install and make uninstall.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

make_top()
{
	flock "$top/build/lock" make -s -C "$top" KDIR=/nonexistent "$@" >/dev/null
}

test_a_prefix_of_ones_own_works_by_itself()
{
	local example

	umask 077
	make_top install PREFIX="$PWD/p" LIBDIR="$PWD/p/lib64"
	expect_output '' find p -mindepth 1 ! -type l ! -perm -044
	expect_match "libfip.so.1 => $PWD/p/bin/../lib64/" "$(ldd p/bin/fipctl)"
	expect_output 31 p/bin/fipctl format encode %C 1

	export PKG_CONFIG_PATH=$PWD/p/lib64/pkgconfig LD_LIBRARY_PATH=$PWD/p/lib64
	expect_match "$(pkg-config --modversion libfip)" "$(p/bin/fipctl --version)"
	read -ra flags < <(pkg-config --cflags --libs libfip)
	for example in p/share/doc/fipstack/examples/*.c; do
		cc -Wall -Werror -o example "$example" "${flags[@]}"
		expect_failure 2 '^[Uu]sage' ./example
	done
	read -ra flags < <(pkg-config --static --cflags --libs libfip)
	cc -static -o example "$example" "${flags[@]}" 2>/dev/null
	read -ra flags < <(pkg-config --cflags --libs libf403)
	cc -o application "$top/selftests/libf403/helpers/application.c" "${flags[@]}"
}

test_a_staged_tree_names_neither_the_stage_nor_the_checkout()
{
	local file

	make_top install DESTDIR="$PWD/the stage" PREFIX=/usr
	cd 'the stage/usr'
	for file in bin/fipctl lib/lib{fip,f403}.so.1; do
		expect_equal 0 "$(readelf -d "$file" | grep -c PATH)" "run paths of $file"
	done
	expect_failure 1 '' grep -rIE "the stage|$top/|@[A-Z_]+@" .
	grep -q 'RUN+="/usr/lib/fipstack/udev-event ' lib/udev/rules.d/70-fipstack.rules
	test -x lib/fipstack/udev-event
	ls share/man/man{1/fipctl.1,3/libfip.3,5/fip-slots.5} share/bash-completion/completions/fipctl \
		lib/wireshark/plugins/worldfip.lua lib/{modprobe,sysusers}.d/fipstack.conf
	[ ! -e share/man/man1/fip-lab.1 ] || fail "the lab's page came without the lab"
}

test_each_driver_gets_into_the_files_of_dkms_udev_and_modprobe()
{
	local rules=usr/lib/udev/rules.d/70-fipstack.rules file folder found=()

	make_top install install-dkms DESTDIR="$PWD" PREFIX=/usr
	# shellcheck source=/dev/null
	. usr/src/fipstack-*/dkms.conf
	for file in "${!BUILT_MODULE_NAME[@]}"; do
		folder=${BUILT_MODULE_LOCATION[file]}
		grep -qx "obj-m += ${BUILT_MODULE_NAME[file]}.o" usr/src/fipstack-*/"$folder/Kbuild"
		expect_equal /updates "${DEST_MODULE_LOCATION[file]}"
		found+=("$folder/Kbuild")
	done
	expect_equal "$(cd "$top" && echo drivers/*/Kbuild)" "${found[*]}"

	grep -qx 'softdep mcb_pci pre: fip_f403' usr/lib/modprobe.d/fipstack.conf
	grep -qx 'softdep com20020_pci pre: fip_com20019' usr/lib/modprobe.d/fipstack.conf
	# udev jumps only forwards.
	expect_match '1571:A00A", GOTO="fipstack_bind".*1A88:4D45.*gpiochip.*LABEL="fipstack_bind"' \
		"$(<$rules)"
}

test_uninstall_removes_all_that_is_ours_and_nothing_else()
{
	mkdir -p usr/local/include/linux
	touch usr/local/include/linux/other.h
	make_top install DESTDIR="$PWD"
	make_top uninstall DESTDIR="$PWD"
	expect_output usr/local/include/linux/other.h find usr ! -type d -o -name '*fip*'
}

test_a_relative_prefix_is_refused()
{
	expect_failure 2 "PREFIX must be an absolute path.*'here'" make_top install PREFIX=here
}

run_tests
