#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What tools/lab/run does alike for every kernel: its options, its streams and its verdicts.
# lab: host
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

run=$top/tools/lab/run

# Output that nobody reads holds the launcher up, as a busy host does.
test_a_run_repeats_although_its_console_is_read_late()
{
	local delay

	cat >chatter.sh <<-'END'
	head -c 80000 /dev/zero
	for line in {1..50}; do
		echo "<3>line $line for the console" >/dev/kmsg
	done
	echo "$EPOCHREALTIME"
	END
	for delay in 0 5; do
		"$run" --repeatable --no-load -- bash chatter.sh | { sleep "$delay" && tr -d '\0'; }
	done >clocks
	expect_output 2 grep -c '^1893456' clocks
	expect_output "$(head -n 1 clocks)" tail -n 1 clocks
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

come_and_go()
{
	while touch busy/{1..50} && rm busy/{1..50}; do :; done
}

test_a_folder_can_be_listed_while_the_host_deletes_files_in_it()
{
	mkdir busy
	touch busy/stays
	come_and_go &
	"$run" --no-load -- bash -c 'for _ in {1..300}; do echo busy/s*; done' >listed
	expect_output busy/stays sort -u listed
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
	expect_failure 2 "--acpi-routing does not go with 'interrupts = own'" \
		"$run" --acpi-routing --rig "$here/own-lines.rig" -- true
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

test_streams_may_be_pipes_that_do_not_block()
{
	local status=0

	head -c 300000 /dev/urandom >input
	/usr/bin/python3 "$here/slow_pipes.py" "$run" --no-load -- sh -c 'cat >copy
		echo "<3>BUG: staged" >/dev/kmsg; cat copy; cat copy >&2' <input >output 2>errors ||
		status=$?
	cmp input output
	cmp -n 300000 input errors
	# The launcher's own report finds the pipe full too.
	expect_match "^---- the guest's console.*reported a fault$" "$(tail -c +300001 errors)"
	expect_equal 125 $status
}

screen_has()
{
	tmux -S socket capture-pane -p >screen
	grep -q "$1" screen || fail "no '$1' in: $(<screen)"
}

test_the_shell_follows_the_size_of_its_terminal()
{
	# shellcheck disable=SC2034 # eventually reads it
	local patience=20000

	tmux -S socket new-session -d -x 100 -y 30 "$run" --no-load
	trap 'tmux -S socket kill-server' EXIT
	eventually screen_has '^lab:.*#'
	# A program such as "fipctl top" redraws when it gets this signal.
	tmux -S socket send-keys \
		"sh -c 'trap \"stty size\" WINCH; stty size; while sleep 0.2; do :; done'" Enter
	eventually screen_has '^30 100$'
	tmux -S socket resize-window -x 132 -y 43
	patience=2000 eventually screen_has '^43 132$'
}

run_tests
