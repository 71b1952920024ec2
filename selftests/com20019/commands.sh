#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl arc send and recv, and the [arcnet] section.

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"

setup()
{
	reset_lab
}

test_a_packet_needs_no_preparation()
{
	fipctl arc recv arc1 --count 1 >received &
	expect_output '' fipctl arc send arc0 2 cd 01 02
	wait $!
	expect_equal 'cd 01 02' "$(<received)"
}

test_json_formats_and_filters()
{
	start json fipctl --json arc recv arc1 --count 1 --protocol 7f,0x80 --format %H%U
	start text fipctl arc recv arc1 --count 1 --protocol 7f --format %H%U
	start short fipctl --json arc recv arc1 --count 1 --format %F
	start verbose fipctl arc recv arc1 --count 1 --verbose
	expect_output '{"device":"arc0","destination":0,"length":2,"outcome":"broadcast"}' \
		fipctl --json arc send arc0 Broadcast cd01
	fipctl arc send arc0 0x02 --format %H%U 7f 258
	finish json
	finish text
	finish verbose
	finish short 1
	expect_output '["received",1,2,127,[127,258],true]' \
		jq -c '[.event, .source, .destination, .protocol, .value, .timestamp_ns > 0]' json.out
	expect_equal '7f 258' "$(<text.out)"
	expect_match 'arc1 received source=1 destination=0 .*data="cd 01"' "$(<verbose.out)"
}

test_outcomes_and_exit_statuses()
{
	expect_failure 3 'no other node' fipctl arc send arc0 2 7f
	expect_failure 3 'nothing came' fipctl --timeout 1s arc recv arc0
	labctl ring0 join 9 nak
	expect_failure 1 'node 2: not acknowledged' fipctl arc send arc0 2 7f
	expect_failure 1 'node 9: too many NAKs' fipctl arc send arc0 9 7f
	expect_failure 3 'timed out' fipctl --timeout 30ms arc send arc0 9 7f
	expect_match '"outcome":"too_many_naks"' "$(fipctl --json arc send arc0 9 7f)"
}

test_bad_arguments_do_not_join()
{
	local bursts

	bursts=$(counter ring0 bursts)
	expect_failure 2 'is not a node' fipctl arc send arc0 256 7f
	expect_failure 2 zz fipctl arc send arc0 2 zz
	expect_failure 2 'or 257 to 508 bytes, not 254' fipctl arc send arc0 2 "$(printf %0508d 0)"
	expect_failure 2 'not 509' fipctl arc send arc0 2 "$(printf %01018d 0)"
	expect_failure 2 --protocol fipctl arc recv arc0 --protocol cd,100
	pause 1
	expect_equal "$bursts" "$(counter ring0 bursts)" bursts
}

test_the_example_echoes()
{
	start echo "$top/build/examples/arcnet-echo" arc1
	start reply fipctl arc recv arc0 --count 1
	fipctl arc send arc0 2 7f 12 34
	finish reply
	expect_equal '7f 12 34' "$(<reply.out)"
}

test_bad_settings_are_named()
{
	local setting

	for setting in node=0 node=256 speed=2M timeout_factor=2 max_nodes=100 nak_limit=5 \
		framing=ether line_code=nrz join=never nodes=1; do
		expect_failure 2 "settings.conf:2: error: .*${setting%=*}" configure arc0 "$setting"
	done
	expect_failure 0 'warning: .*node 255' configure arc0 max_nodes=16
}

test_a_configuration_stays_and_can_be_read_back()
{
	configure arc0 node=0x50 speed=156.25k timeout_factor=04 max_nodes=0x40 nak_limit=4 \
		framing=rfc1201
	expect_equal 50 "$(</sys/class/net/arc0/address)"
	has setup1 0xc8 labctl arc0 registers
	has setup2 0x0d labctl arc0 registers
	has token_timeout_ns 6720000000 fipctl dev show arc0
	fipctl config show arc0 >shown
	pause 6
	is_on_line arc0

	rebind arc0
	fipctl config apply arc0 shown
	expect_output "$(<shown)" fipctl config show arc0
	configure arc0 nak_limit=4
	has node 80 fipctl dev show arc0
	configure arc0 node=switch join=on-demand
	has node 1 fipctl dev show arc0
	pause 6
	is_off_line arc0
}

test_both_rates_and_all_timeouts()
{
	local settings rate factor bits

	for settings in '156.25k 1 0x18' '312.5k 4 0x08' '312.5k 8 0x10' '156.25k 16 0x00'; do
		read -r rate factor bits <<<"$settings"
		reset_lab
		labctl ring0 set rate="$rate"
		labctl ring0 set timeout="$factor"
		labctl ring0 join 9
		configure arc0 "speed=$rate" "timeout_factor=$factor"
		expect_equal $((bits)) $(($(field configuration labctl arc0 registers) & 0x18)) ET
		fipctl arc send arc0 9 7f 01
		expect_output '01 09 7f 01' labctl ring0 received 9

		labctl ring0 lose-token
		fipctl arc send arc0 9 7f 02
		has ring_losses 0 fipctl dev stats arc0
	done
	labctl ring0 set timeout=1
}

test_the_wrong_rate_finds_no_ring()
{
	labctl ring0 set rate=156.25k
	labctl ring0 join 8,9
	after 1 labctl ring0 ring
	expect_match 'runs at 156.25k with backplane' "$(field advice fipctl arc diag arc0)"
}

run_tests
