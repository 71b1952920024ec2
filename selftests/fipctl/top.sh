#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl top: as JSON, as plain text, and on a terminal of 80 by 24.
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

setup()
{
	fipctl config apply fip0 "$top/tools/lab/examples/producer.ini"
	fipctl config apply fip1 "$top/tools/lab/examples/consumer.ini"
	fipctl var write fip0 pressure 1.5 -2
	fipctl io config binio0 1.1 direction=output name=horn
	fipctl io set binio0 horn=1
	eventually fipctl var read fip1 pressure
}

test_json_has_values_levels_and_counters()
{
	fipctl --json top --count 2 --interval 10ms >views
	expect_equal 2 "$(wc -l <views)"
	expect_equal '["pressure","valid",[1.5,-2]]' "$(tail -n 1 views | jq -c '.devices[] |
		select(.name == "fip1").values[0] | [.name, .validity, .value]')"
	expect_equal '[1,1,0]' "$(tail -n 1 views | jq -c '.devices[] | select(.name == "binio0") |
		[.channels[0, 4, 5].level]')"
	expect_equal true "$(tail -n 1 views | jq '.devices | all(.counters | has("events_lost"))')"
}

test_it_only_observes()
{
	expect_match "arc0 +[0-9:.]+ +stopped +ring=off" "$(fipctl top --count 1)"
	expect_equal 0 "$(counter ring0 reconfigurations)"
	expect_failure 2 "from 10ms" fipctl top --interval 1ms
}

screen()
{
	tmux -S socket capture-pane -p
}

screen_has()
{
	screen | grep -E "$1" >/dev/null || fail "no '$1' in: $(screen)"
}

test_a_terminal_follows_the_boards()
{
	TERM=xterm tmux -S socket -f /dev/null new-session -d -x 80 -y 24 \
		'fipctl top --interval 50ms; echo $? >status'
	eventually screen_has '^  pressure +0x0601 +consumed +valid +[0-9]+ms +1.5 -2'
	screen_has '^  1.1 out 1 horn +1.2 in  0 '
	screen_has '^ fipctl top  lines 1-'

	fipctl msg send fip0 0x0002 c0 de
	labctl binio0 fault 1.1 overload
	eventually screen_has 'FAULT on channel 1.1: overload'
	tmux -S socket send-keys NPage Right Right Right
	eventually screen_has 'c0 de'
	tmux -S socket send-keys Home

	rebind fip1
	eventually screen_has '^fip1 +[0-9:.]+ +stopped'
	tmux -S socket send-keys q
	eventually test -s status
	expect_equal 0 "$(<status)"
}

run_tests
