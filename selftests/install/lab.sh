#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# The installed lab, used from a folder of the user's own.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
prefix=$home/.local
examples=$prefix/lib/fipstack/lab/tools/lab/examples

make_top()
{
	flock "$top/build/lock" make -s -C "$top" PREFIX="$prefix" KERNELS=6.12 "$@" >&2
}

make_top install install-lab

setup()
{
	PATH=$prefix/bin:/usr/bin:/bin
	export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
}

test_an_application_gets_tap_and_junit()
{
	local status=0

	cp -R "$examples/application/." .
	cat >tests/wrong <<-END
	#!/bin/sh
	printf '<went> \033wrong\n'
	ldd \$(command -v fipctl) >build/out/libraries
	exit 3
	END
	printf '#!/bin/sh\nexit 77\n' >tests/x-skips
	chmod +x tests/*
	touch "$home/installed"
	FIP_CACHE=$home/cache make -s check >tap || status=$?
	expect_equal 2 $status
	diff - tap <<-END
	TAP version 13
	1..4
	ok 1 - tests/horn-sounds
	ok 2 - tests/unconfigured-board-is-reported
	not ok 3 - tests/wrong
	# <went> ?wrong
	# exit status 3
	ok 4 - tests/x-skips # SKIP
	END
	expect_output "4 1 1 tests/wrong: exit status 3, <went> ?wrong" python3 -c '
from xml.etree import ElementTree
suite = ElementTree.parse("results.xml").find("testsuite")
case = suite.find("testcase[failure]")
print(*map(suite.get, ["tests", "failures", "skipped"]), case.get("name") + ":",
      case.find("failure").get("message") + ",", case.find("system-out").text, end="")'
	expect_match "libfip.so.1 => $prefix/" "$(<build/out/libraries)"
	expect_output '' find "$prefix" -newer "$home/installed"
}

test_pytest_plants_and_the_c_header_work_from_there()
{
	cp "$examples/../rigs/default.rig" my.rig
	printf '[plant knock]\nprogram = knock.py\n' >>my.rig
	cat >knock.py <<-END
	import fiplab
	plant = fiplab.Plant()
	plant.binio().drive("3.1", True)
	plant.run()
	END
	cat >drive.c <<-END
	#include <fip/labctl.h>
	int main(void) { return !labctl("binio0 drive 3.%d=1", 2) || labctl("nobody stats"); }
	END
	# shellcheck disable=SC2046 # one word a flag
	cc -Wall -Werror -o drive drive.c $(pkg-config --cflags --libs labctl) -Wl,-rpath,"$prefix/lib"
	cat >test_mine.py <<-END
	import fip
	def test_passes(binio0, start):
	    assert start("./drive").wait() == 0 and binio0.get("3.1") and binio0.get("3.2")
	    assert fip.__file__.startswith("$prefix/")
	def test_fails(binio0):
	    assert binio0.get("3.2")
	END
	FIP_CACHE=$home/cache fip-lab --rig my.rig --pytest -- --junitxml 'my results.xml' >report &&
		fail "pytest passed"
	expect_match "E  *AssertionError: assert False.*1 failed, 1 passed" "$(<report)"
	expect_match 'failures="1".*tests="2".*name="test_passes"' "$(<'my results.xml')"
	expect_failure 1 "not the lab's guest" ./drive
}

test_the_man_page_is_installed_and_its_example_works()
{
	local example

	example=$(groff -man -Tascii -P-cbou -rLL=200n "$prefix/share/man/man1/fip-lab.1" |
		grep -m 1 'fip-lab -- ')
	FIP_CACHE=$home/cache expect_output '0 1 0 0' eval "$example"
}

test_nothing_leads_back_to_the_checkout()
{
	expect_output '' find "$prefix/lib/fipstack" -type l
	expect_failure 1 '' grep -rIF --exclude-dir='kernel-*' "$top/" "$prefix"
	expect_match "libfiplab.so => $prefix/" "$(ldd "$prefix"/lib/fipstack/lab/build/lab/qemu-*)"
}

test_bad_usage_is_named()
{
	expect_failure 2 "fip-lab: error: .*'6.1' is not 6.12" fip-lab --kernel 6.1 -- true
	expect_failure 2 "the test 'absent' is not an executable" fip-lab --tests absent
	expect_failure 2 'junit needs --tests' fip-lab --junit results.xml -- true
	expect_failure 2 absent.rig fip-lab --rig absent.rig --tests /bin/true
	expect_failure 125 '^lab: .*/dev/null' fip-lab --tests --junit /dev/null/x /bin/true
}

# make test-install boots a whole system with this example. Here QEMU's monitor is asked.
test_ones_own_machine_gets_the_boards()
{
	local lab=$prefix/lib/fipstack/lab/build/lab

	truncate -s 1M disk
	printf '\001cinfo qtree\nquit\n' |
		timeout 2m "$examples/own-vm" "$lab/kernel-6.12/vmlinux" "$lab/initramfs-6.12" disk -S >tree
	expect_equal 'arc0 arc1 binio0 fip0 fip1' "$(grep -aoP 'part = "\K\w+' tree | sort | xargs)"
	grep -q virtio-blk tree
}

test_uninstalling_leaves_no_file()
{
	make_top uninstall-lab uninstall
	expect_output '' find "$prefix" ! -type d -o -name '*fip*'
}

run_tests
