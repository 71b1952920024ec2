#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Recordings that go straight to their file, what analyze makes of them, and labctl play.
# lab: host-per-kernel
# kernels: 6.12
# shellcheck source=selftests/service/site.bash
. "${0%/*}/site.bash"

# event MILLISECONDS DEVICE KIND FIELDS
event()
{
	echo "{\"timestamp_ns\":${1}000000,\"device\":\"$2\",\"kind\":\"$3\",\"event\":$4}"
}

record_and_play_a_wire()
{
	local size

	configure fip0
	fipctl var write fip0 report 1 on
	labctl nano0 line silent
	start site fipctl --json monitor fip0
	labctl bus0 record start bus.pcap
	expect_failure 1 'goes to /.*bus.pcap already' labctl bus0 record start other.pcap
	labctl nano0 line ok
	labctl nano0 stamp on
	labctl master send 0001 00 07
	pause 0.3
	size=$(stat -c %s bus.pcap)
	labctl bus0 corrupt id=0610 type=RP_DAT
	pause 0.1
	labctl nano0 line silent
	pause 0.3
	labctl nano0 line ok
	expect_between $((size + 1000)) 999999 "$(stat -c %s bus.pcap)" 'the file while it is recorded'
	pause 0.1
	labctl nano0 line silent
	(cd / && labctl bus0 record stop)
	stop site

	start replay fipctl --json monitor fip0
	labctl nano0 line ok
	labctl master stop
	start sender fipctl msg send fip0 0005 --hex ca fe --timeout 1s
	labctl play bus.pcap
	finish sender
	stop replay
	labctl master start now
	fipctl --timeout 1s var read fip0 pressure --wait
}

test_a_wire_recording_agrees_with_tshark_and_plays()
{
	local column

	in_guest record_and_play_a_wire
	fipctl --json analyze bus.pcap >report
	"$top/selftests/tshark-with" worldfip -r bus.pcap -T fields -e worldfip.type \
		-e worldfip.id -e worldfip.padding -e worldfip.fcs_status 2>/dev/null |
		sed 's/True/1/; s/False/0/' >table
	expect_output "$(wc -l <table) $(grep -cP '\t1\t1$' table) $(grep -cP '\t0$' table)" \
		jq -r '.buses[0] | "\(.frames) \(.padding) \(.damaged)"' report
	for column in polls:ID_DAT answers:RP_DAT; do
		expect_equal "$(grep -oP "^${column#*:}\w*\t\K\w+(?=\t0\t1$)" table | sort | uniq -c | xargs)" \
			"$(jq ".identifiers[] | select(.${column%:*} > 0) | .${column%:*}, .id" report |
				xargs printf '%d 0x%04x\n' | xargs)" "$column"
	done
	expect_output 'never_answered missed damaged silent' jq -r '[.findings[].type][:4] | join(" ")' report

	# The first expiry belongs to the time before the recording.
	sed -i '/"expired"/d' site.out replay.out
	/usr/bin/python3 "$here/compare_logs.py" site.out replay.out >errors
	expect_match 'received [23][0-9] [0-9]{1,2} us' "$(<errors)"
}

play_faults()
{
	configure binio0 arc0
	{
		event 1 arc0 arcnet '"snapshot","cause":"start","node":1,"nodes":[1,9]'
		event 1 binio0 binio '"channel","channel":"1.1","direction":"input","level":1'
		event 100 binio0 binio '"fault","group":2,"raised":["undervoltage"],"present":["undervoltage"]'
		event 200 binio0 binio '"fault","group":2,"present":[]'
		event 210 binio0 binio '"fault","raised":["temperature"],"present":["temperature"]'
		event 220 binio0 binio '"fault","channel":"3.1","raised":["watchdog"],"faults":["watchdog"]'
		event 230 binio0 binio '"input","channel":"1.1","level":0'
		event 237 binio0 binio '"input","channel":"1.1","level":1'
		event 250 binio7 binio '"input","channel":"1.2","level":1'
		event 300 arc0 arcnet '"reconfiguration","own":false'
		event 900 arc0 arcnet '"node_joined","node":7'
		event 950 arc0 arcnet '"node_left","node":9'
		event 999 arc0 arcnet '"gap"'
		echo '{"timestamp_ns":1'
	} >faults.log
	start log fipctl --json monitor
	start capture fipctl capture binio0 link.pcap
	labctl play faults.log 2>remarks
	stop capture
	stop log
	eventually expect_output '1 7' labctl ring0 ring
	expect_output 24000 labctl binio0 show 2 supply_mv
	expect_output '1 0' labctl binio0 get 1.1 1.2
	grep binio7 faults.log >other.log
	labctl play other.log binio7=binio0
	expect_output 1 labctl binio0 get 1.2

	expect_failure 2 'neither pcap nor a log' labctl play "$here/site.ini"
	expect_failure 2 'No such file' labctl play missing
	expect_failure 2 "no card 'bus0'" labctl play other.log fip0=bus0
	expect_failure 2 'can play link type 148' labctl play link.pcap
	expect_failure 1 'no input to play' labctl play other.log
	labctl play faults.log delay=100s 2>stopped >playing &
	eventually test -s playing
	expect_failure 1 'playing already' labctl play faults.log
	labctl play --stop
	if wait $!; then fail 'it succeeded though it was stopped'; fi
	grep -q 'playing was stopped' stopped
}

test_faults_play_and_the_rest_is_named()
{
	local file

	in_guest play_faults
	for file in 'line 14 ' 'watchdog of 3.1' 'binio7: anything' 'a node left' 'gap of the log'; do
		grep -q "^labctl: cannot reproduce: .*$file" remarks || fail "no '$file' in: $(<remarks)"
	done
	for file in log.out link.pcap; do
		expect_match 'group 2 has the fault undervoltage.*the card has the fault temperature' \
			"$(fipctl analyze $file)"
		expect_between 6000000 8000000 \
			"$(fipctl --json analyze $file | jq '.channels[0].shortest_low_ns')" "a pulse in $file"
	done
	expect_match 'the ring broke' "$(fipctl analyze log.out)"
}

# Each answer has 126 bytes, and the bus is as fast and as full as it can be.
record_more_than_the_mailbox_holds()
{
	labctl bus0 speed 2.5M
	labctl master count 3000 125
	labctl master poll 0 3000
	labctl bus0 record start
	pause 105
	labctl master stop
	labctl bus0 record stop large.pcap
	labctl play large.pcap delay=100s >playing 2>/dev/null &
	patience=999 eventually test -s playing
}

test_a_file_may_be_larger_than_the_mailbox()
{
	in_guest record_more_than_the_mailbox_holds
	expect_between $((33 << 20)) $((50 << 20)) "$(stat -c %s large.pcap)" bytes
	fipctl --json analyze large.pcap >report
	expect_output '[true,0]' jq -c '[.whole, .buses[0].damaged]' report
	grep -qx "duration_ns $(jq .duration_ns report)" playing
}

run_here_or_in_guest "$@"
