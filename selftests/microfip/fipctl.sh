#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The WorldFIP commands on the default rig.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

setup()
{
	local text

	rebind fip0
	rebind fip1
	text=$(<"$here/example.ini")
	echo "$text" >fip0.ini
	text=${text/0x0601/own} && text=${text/0x0602/0x0601} && text=${text/= own/= 0x0602}
	echo "${text/0x01/0x02}" >fip1.ini
}

configure_both()
{
	fipctl config apply fip0 fip0.ini
	fipctl config apply fip1 fip1.ini
	fipctl var write fip0 pressure 1.5 -2
	fipctl var write fip1 pressure 0 0
}

test_a_variable_goes_from_fip0_to_fip1()
{
	configure_both
	expect_output "3f c0 00 00 c0 00 00 00" fipctl var read fip1 peer --wait
	expect_output "1.5 -2" fipctl var read fip1 0x0601 --format %2F
	expect_output "1.5 -2" fipctl var read fip0 PRESSURE
	expect_match '"name":"pressure","id":1537.*"age_ns":[0-9]+,"validity":"valid".*"value":\[1.5,-2\]' \
		"$(fipctl --json var read fip0 pressure)"

	fipctl var write fip0 601 --hex 01 02 03 04 05 06 07 08
	eventually expect_output "01 02 03 04 05 06 07 08" fipctl var read fip1 peer
	expect_match 'pressure +0x0602 +produced +8 +valid +[0-9]+ms +0 0.peer +0x0601 +consumed .* 07 08$' \
		"$(fipctl var list fip1)"
	expect_match '^\[\{"name":"pressure".*\{"name":"peer".*\}\]$' "$(fipctl --json var list fip1)"
	expect_match 'state: running.*chips: 1.*address: 0x02' "$(fipctl dev show fip1)"
	expect_match '"address":2,"pin_address":2,' "$(fipctl --json dev show fip1)"
}

test_a_nanofips_variable_arrives()
{
	printf '%s\n' '[variable nano]' 'id = 0610' 'direction = consumed' 'format = %4U' >nano.ini
	fipctl config apply fip0 nano.ini
	expect_output "258 772 1286 1800" fipctl var read fip0 nano --wait
	expect_match 'fip0 received id=0x0610 name=nano validity=valid value="258 772 1286 1800"$' \
		"$(fipctl var watch fip0 --count 1)"
}

test_a_stale_value_fails_and_recovers()
{
	fipctl config apply fip1 fip1.ini
	expect_failure 1 'peer is not valid: it was never received' fipctl var read fip1 peer
	expect_failure 3 'timed out' fipctl var read fip1 peer --wait --timeout 100ms

	configure_both
	fipctl var read fip1 peer --wait
	start watch fipctl --json var watch fip1 peer
	start monitor fipctl monitor
	fipctl station stop fip0
	eventually expect_failure 1 'peer is stale.*expired.*promptness is 250ms' \
		fipctl var read fip1 peer
	expect_equal "" "$(fipctl var read fip1 peer)"
	expect_match '"validity":"expired"' "$(fipctl --json var read fip1 peer)"
	expect_failure 1 'the station has stopped' fipctl var read fip0 peer
	expect_failure 1 'stopped' fipctl var write fip0 pressure 1 2

	fipctl station start fip0
	fipctl var write fip0 pressure 2 0
	expect_output "40 00 00 00 00 00 00 00" fipctl var read fip1 peer --wait
	eventually grep -q '"event":"recovered".*"data":"40 00' watch.out
	expect_equal 1 "$(grep -c '"event":"expired","id":1537,"name":"peer"' watch.out)"
	eventually grep -q 'fip1 recovered id=0x0601' monitor.out
	grep -q 'fip1 expired id=0x0601' monitor.out
}

test_watch_follows_the_configuration()
{
	fipctl config apply fip0 fip0.ini
	start watch fipctl var watch fip0 pressure --count 3
	fipctl var write fip0 pressure 1 2
	eventually test -s watch.out
	printf '%s\n' '[station]' 'sync = 9000' '[variable pressure]' 'id = 0201' \
		'direction = produced' 'length = 8' 'format = %U' >other.ini
	fipctl config apply fip0 other.ini
	fipctl var write fip0 pressure 7
	finish watch
	expect_match 'id=0x0601 .*value="1 2".*expired.*id=0x0201 .*value=7$' "$(<watch.out)"
	expect_match 'fip0 sync id=0x9000$' "$(fipctl var watch fip0 --sync --count 1)"
	expect_failure 3 'timed out' fipctl var watch fip0 --timeout 100ms
}

test_netlink_carries_the_data_events()
{
	sed -i '/^address/a sync = 9000' fip0.ini
	configure_both
	start monitor fipctl monitor
	fipctl msg send fip0 0x0002 ca fe
	eventually grep -q 'fip0 sync id=0x9000' monitor.out
	eventually grep -q 'fip0 sent id=0x0601' monitor.out
	grep -q 'fip1 received id=0x0601 data="3f c0' monitor.out
	grep -q 'fip0 message_done .*outcome=sent data="ca fe"' monitor.out
	grep -q 'fip1 message_received .*source=0x0001 .*data="ca fe"' monitor.out
}

test_mistakes_are_named()
{
	expect_failure 1 'fip0 is not configured' fipctl var read fip0 pressure
	expect_failure 1 'not configured' fipctl config show fip0
	fipctl config apply fip0 fip0.ini
	expect_failure 2 "did you mean 'pressure'" fipctl var read fip0 presure
	expect_failure 2 'consumes peer' fipctl var write fip0 peer 00
	expect_failure 2 'has 8 bytes, not 2' fipctl var write fip0 pressure --hex 01 02
	expect_failure 2 'takes 12 bytes' fipctl var write fip0 pressure --format %3F 1 2 3
	expect_failure 2 'high' fipctl var write fip0 pressure 1 high
	expect_failure 1 'never written' fipctl var read fip0 pressure
	expect_match '"validity":"never","data":null,"value":null' "$(fipctl --json var list fip0)"
	expect_failure 2 'not a message address' fipctl msg send fip0 0x10002 00
	expect_failure 2 'cannot be acknowledged' fipctl msg send fip0 broadcast --ack 00
	expect_failure 2 'sends from 0x0001 to 0x0f01' fipctl msg send fip0 2 --source 0102 00
	expect_failure 2 '122 bytes at most, not 123' fipctl msg send fip0 2 "$(printf '%0246d' 0)"
}

test_messages()
{
	configure_both
	fipctl msg send fip0 0x0002 01 02
	expect_output "01 02" fipctl msg recv fip1
	expect_failure 3 'none came' fipctl msg recv fip1 --timeout 100ms

	start recv fipctl --json msg recv fip1 --count 2
	expect_match '"acknowledge":false,"outcome":"sent"' \
		"$(fipctl --json msg send fip0 broadcast --source 0501 --format %U 258)"
	fipctl msg send fip0 0302
	finish recv
	expect_match '"source":1281,"source_segment":0,"destination":65535,.*"data":"01 02"' \
		"$(<recv.out)"
	expect_match '"destination":770,"destination_segment":0,"data":""' "$(<recv.out)"

	expect_failure 1 'to 0x0055 was unanswered' fipctl msg send fip0 0x0055 00
	fipctl msg send fip0 0x0055 --no-ack 00
	fipctl dev reset fip0
	expect_failure 3 'timed out' fipctl --timeout 100ms msg send fip0 0x0002 00
	expect_match 'messages_sent: 4.*messages_unanswered: 1.messages_timed_out: 1' \
		"$(fipctl dev stats fip0)"
}

test_named_messages_have_their_formats()
{
	local ends=('source = 0101' 'destination = 0402' 'format = %U%F')

	printf '%s\n' '[message order]' 'direction = sent' "${ends[@]}" >>fip0.ini
	printf '%s\n' '[message job]' 'direction = received' "${ends[@]}" >>fip1.ini
	configure_both
	fipctl msg send fip0 order 7 0.25
	expect_output "7 0.25" fipctl msg recv fip1
}

test_bytes_too_few_for_the_format_fail_in_any_output()
{
	configure_both
	fipctl msg send fip0 0x0002 01
	fipctl msg send fip0 0x0002 02
	expect_failure 1 'needs 2 bytes' fipctl msg recv fip1 --format %U
	expect_failure 1 'needs 2 bytes' fipctl --json msg recv fip1 --format %U
	expect_failure 2 'takes 12 bytes' fipctl var watch fip1 peer --format %3F --count 1
	fipctl var watch fip1 --format %3F --count 1 >watch.out && fail "var watch succeeded"
	expect_match 'data="3f c0 00 00 c0 00 00 00" name=peer validity=valid$' "$(<watch.out)"
}

test_config_show_can_be_applied()
{
	fipctl config apply fip0 fip0.ini
	fipctl config show fip0 >shown.ini
	expect_match '\[variable pressure\].*format = %2F.period = 20ms' "$(<shown.ini)"
	rebind fip0
	fipctl config apply fip0 shown.ini
	expect_output "$(<shown.ini)" fipctl config show fip0
}

medium_is()
{
	expect_match "\"medium\":$1,\"state\":\"$2\",\"watchdog_faults\":$3," \
		"$(fipctl --json medium show fip0)"
}

test_media_show_faults_until_they_are_reset()
{
	medium_is 1 unknown 0
	printf '%s\n' '[microfip]' 'medium_restart = never' >>fip0.ini
	fipctl config apply fip0 fip0.ini
	start monitor fipctl monitor
	labctl fip0 line watchdog 2
	eventually grep -q 'fip0 media medium1=ok medium2=fault' monitor.out
	labctl fip0 line watchdog 1
	sleep 1.5
	medium_is 1 fault 1
	fipctl medium reset fip0 1
	medium_is 1 ok 1
	medium_is 2 fault 1
	fipctl medium reset fip0 2
	medium_is 2 ok 1

	labctl bus0 corrupt id=0610 type=RP_DAT
	sleep 0.1
	expect_match '1 +ok +1 +1.2 +ok +1 +1$' "$(fipctl medium show fip0)"
	fipctl medium clear fip0
	expect_match '1 +ok +0 +0.2 +ok +0 +0$' "$(fipctl medium show fip0)"
	expect_match 'line_errors: 1.medium1_faults: 1.medium2_faults: 1' "$(fipctl dev stats fip0)"
}

test_media_restart_by_themselves_as_configured()
{
	local policy

	for policy in presence timer; do
		printf '%s\n' '[microfip]' "medium_restart = $policy" >policy.ini
		fipctl config apply fip0 policy.ini
		fipctl medium clear fip0
		labctl fip0 line watchdog 1
		eventually medium_is 1 ok 1
	done
}

test_one_medium_is_enough()
{
	configure_both
	labctl bus0 cut 1
	fipctl var write fip0 pressure --hex 01 01 01 01 01 01 01 01
	eventually expect_output "01 01 01 01 01 01 01 01" fipctl var read fip1 peer
	labctl bus0 ok
}

test_ports()
{
	local filter

	fipctl port set fip0 a 5a
	expect_output 5a labctl fip0 pins a
	labctl fip0 drive b c3
	expect_output "5a c3" fipctl port get fip0
	expect_output '{"b":"c3"}' fipctl --json port get fip0 B
	expect_failure 1 'wired as an input' fipctl port set fip0 b 00
	expect_failure 2 '100' fipctl port set fip0 a 100

	for filter in 1:1 4:2 10:3; do
		printf '%s\n' '[microfip]' "port_filter = ${filter%:*}ms" >filter.ini
		fipctl config apply fip0 filter.ini
		[[ $(labctl fip0 registers) =~ mpspr\ (..) ]]
		expect_equal "${filter#*:}" $((0x${BASH_REMATCH[1]} & 3))
	done
	fipctl port set fip0 a a5
	fipctl station stop fip0
	expect_output a5 fipctl port get fip0 a
}

test_the_cyclic_example()
{
	expect_match 'cycle 20: sensor valid, sum 36$' "$("$top/build/examples/worldfip-cycle" fip0 20)"
	eventually expect_match '^pdu 40 09 13 24 00' "$(sleep 0.05; labctl master show 0601 | grep pdu)"
}

run_tests
