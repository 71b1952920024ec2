#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What the boards are left doing when the host goes down, as the models see it.
# lab: host-per-kernel
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

# go_down COMMAND: sets every board to work, runs that, and leaves the models' last words.
go_down()
{
	"$top/tools/lab/run" -- bash -e 2>last-words <<-END || true
	fipctl io config binio0 1.1 3.4 direction=output
	fipctl io set binio0 1.1=1 3.4=1
	fipctl config apply fip0 "$top/tools/lab/examples/producer.ini"
	ip link set arc0 up
	labctl at-power-off binio0 switch 1.1 3.4
	labctl at-power-off fip0 registers
	labctl at-power-off arc0 registers
	$1
	END
	switches=$(grep -xE '[01] [01]' last-words) || fail "$(<last-words)"
	station_runs=$((16#$(grep -oP '^confd (0x)?\K.*' last-words) >> 7))
	node_sends=$(($(grep -oP '^configuration \K.*' last-words) >> 5 & 1))
}

test_powering_off_opens_the_outputs_and_leaves_both_buses()
{
	go_down 'echo o >/proc/sysrq-trigger; sleep 60'
	expect_equal "0 0, 0, 0" "$switches, $station_runs, $node_sends"
}

test_so_does_a_reboot()
{
	# reboot(2) with LINUX_REBOOT_CMD_RESTART
	go_down "perl -e 'syscall(169, 0xfee1dead, 672274793, 0x01234567)'"
	expect_equal "0 0, 0, 0" "$switches, $station_runs, $node_sends"
}

test_so_does_suspending()
{
	go_down 'echo mem >/sys/power/state'
	expect_equal "0 0, 0, 0" "$switches, $station_runs, $node_sends"
}

# This also shows that the tests above can fail.
test_an_emergency_restart_asks_no_driver_and_leaves_them_at_work()
{
	go_down 'echo b >/proc/sysrq-trigger; sleep 60'
	expect_equal "1 1, 1, 1" "$switches, $station_runs, $node_sends"
}

run_tests
