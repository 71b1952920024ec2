#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# tools/lab/run itself: what it passes on, and how it ends a run that goes wrong.
# lab: host-per-kernel
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

run=$top/tools/lab/run

test_streams_arguments_and_status_pass_through()
{
	local -A releases=([6.1]='6\.1\..*' [6.12]='6\.12\.[^-]*-amd64' [rt]='6\.12\..*-rt-amd64'
		[debug]='6\.12\.[0-9]+')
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

test_the_default_rig_is_behind_a_bridge_with_shared_interrupts()
{
	# shellcheck disable=SC2016 # the guest expands this
	"$run" -- sh -c 'for d in /sys/class/fip/*/device; do readlink -f $d; cat $d/irq; done' >cards
	expect_equal 5 "$(grep -c '/0000:00:09.0/0000:01:0[1-5].0$' cards)"
	expect_between 1 4 "$(grep -x '[0-9]*' cards | sort -u | wc -l)" "interrupt lines"
}

test_a_rig_decides_the_boards()
{
	printf '[backplane]\nslots = 0\n[f403 one]\n[f403 two]\n' >'my, own.rig'
	"$run" --rig 'my, own.rig' -- fipctl --json dev list >devices
	expect_output '["0000:00:09.0","0000:00:0a.0"]' jq -c 'map(.pci)' devices

	printf '[f403 one]\nsuply = 24\n' >bad.rig
	expect_failure 2 "bad.rig:2: error: .*did you mean 'supply'" "$run" --rig bad.rig -- true
	expect_failure 2 "none.rig: error: cannot read" "$run" --rig none.rig -- true
	expect_failure 2 "'5.4' is not 6.1 or 6.12" "$run" --kernel 5.4 -- true
}

test_a_panic_ends_the_run_with_the_console()
{
	expect_failure 125 "Kernel panic.*sysrq triggered.*kernel panicked" \
		"$run" --no-load -- sh -c 'echo c >/proc/sysrq-trigger; sleep 100'
}

test_a_kernel_report_fails_a_command_that_succeeded()
{
	expect_failure 125 "BUG: staged.*reported a fault" \
		"$run" --no-load -- sh -c 'echo "<3>BUG: staged" >/dev/kmsg; sleep 0.1'
}

test_a_hung_guest_ends_the_run_with_the_console()
{
	# Halting leaves the machine switched on, with interrupts off.
	expect_failure 124 "console.*guest hangs" "$run" --no-load --hang-timeout 10s -- \
		/usr/bin/python3 -S -c 'import ctypes; ctypes.CDLL(None).reboot(0xcdef0123)'
	expect_failure 124 "longer than 1.5 s" "$run" --no-load --timeout 1500ms --hang-timeout 0 -- \
		sleep infinity
}

test_options_that_cannot_work_are_refused()
{
	expect_failure 2 "cannot be a pipe" "$run" --rig <(echo '[f403 one]') -- true
	expect_failure 2 "--timeout is for the lab's own guest" "$run" --timeout=1s --qemu -- -version
	expect_match "QEMU emulator" "$("$run" --qemu -- -version --kernel none)"
}

test_a_model_violation_fails_the_run_unless_the_rig_allows_it()
{
	# Without clockp=3, the kernel's own driver sets a rate that the chip does not have.
	printf '[arcnet ring]\n[com20019 card]\nnode = 1\n' >strict.rig
	expect_failure 125 "violation: card at .*\[prescaler\].*a model reported" \
		"$run" --no-load --rig strict.rig -- modprobe com20020-pci
	echo 'allow = prescaler' >>strict.rig
	"$run" --no-load --rig strict.rig -- modprobe com20020-pci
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
