#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# tools/lab/run with each kernel: what it passes on, and what a command finds in the guest.
# lab: host-per-kernel
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

run=$top/tools/lab/run

test_streams_arguments_and_status_pass_through()
{
	local -A releases=([6.1]='6\.1\..*' [6.12]='6\.12\.[^-]*-amd64' [rt]='6\.12\..*-rt-amd64'
		[debug]='6\.12\.[0-9]+' [latest]='[0-9.]+[^-]*-amd64')
	local status=0

	head -c 300000 /dev/urandom >input
	# shellcheck disable=SC2016 # the guest expands these
	WORD='a b' "$run" --no-load -- sh -c 'cat; echo "$1|$WORD|$PWD|$(id -u)|$(uname -r)" >&2
		sleep 1000 & exit 42' sh $'x\'\n"y' <input >output 2>errors || status=$?
	expect_equal 42 $status
	cmp input output
	expect_match "x'.\"y\|a b\|$PWD\|0\|${releases[$FIP_LAB_KERNEL]}$" "$(<errors)"
}

test_a_script_can_come_on_stdin()
{
	expect_equal 5 "$("$run" <<<'ls /dev/fip | wc -l')"
	expect_failure 127 "not found" "$run" --no-load -- no-such-program
}

test_only_writes_to_build_out_are_kept()
{
	local kept=$top/build/out/kept.$$

	echo host >file
	expect_output guest "$run" --no-load -- sh -c "echo guest >file; cat file; echo kept >'$kept'"
	expect_equal host "$(<file)"
	expect_equal kept "$(<"$kept")"
	rm "$kept"
}

# A write that the guest's kernel held back could also be lost to another program's stat().
test_a_write_to_build_out_reaches_the_host_at_once_and_so_does_a_mapping()
{
	local kept=$top/build/out/kept.$$

	expect_failure 125 "kernel panicked" "$run" --no-load -- \
		sh -c "exec 3>'$kept'; echo kept >&3; echo c >/proc/sysrq-trigger"
	expect_equal kept "$(<"$kept")"
	"$run" --no-load -- /usr/bin/python3 -Sc \
		"import mmap; file = open('$kept', 'r+b'); mmap.mmap(file.fileno(), 0)[:1] = b'K'"
	expect_equal Kept "$(<"$kept")"
	rm "$kept"
}

test_programs_reach_each_other_over_the_loopback_interface()
{
	"$run" --no-load -- ping -c 1 -W 1 127.0.0.1
}

test_the_default_rig_is_behind_a_bridge_with_shared_interrupts()
{
	# shellcheck disable=SC2016 # the guest expands this
	"$run" -- sh -c 'for d in /sys/class/fip/*/device; do readlink -f $d; cat $d/irq; done' >cards
	expect_equal 5 "$(grep -c '/0000:00:09.0/0000:01:0[1-5].0$' cards)"
	expect_between 1 4 "$(grep -x '[0-9]*' cards | sort -u | wc -l)" "interrupt lines"
}

test_a_panic_ends_the_run_with_the_console()
{
	expect_failure 125 "Kernel panic.*sysrq triggered.*kernel panicked" \
		"$run" --no-load -- sh -c 'echo c >/proc/sysrq-trigger; sleep 100'
}

test_the_demo_passes_and_notices_a_wrong_result()
{
	expect_match "All three boards carried traffic" "$(make -s -C "$top" demo)"
	grep -v '^wires' "$top/tools/lab/rigs/default.rig" >unwired.rig
	expect_failure 1 "FAILED: expected '1'" "$run" --no-load --rig unwired.rig -- "$top/tools/lab/demo"
}

test_the_readme_example_works()
{
	sed -n 's/^lab# //p' "$top/README.md" >example
	[ -s example ] || fail "the README has no example"
	expect_equal "$(sed -n '/^lab# /,/^```/p' "$top/README.md" | grep -v '^lab# \|^```')" \
		"$(cd "$top" && "$run" -- bash -e "$OLDPWD/example")"
}

run_tests
