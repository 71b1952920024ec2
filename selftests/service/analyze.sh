#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl analyze, on files that were made without a board.
# lab: host
# shellcheck source=selftests/service/site.bash
. "${0%/*}/site.bash"

make_file()
{
	/usr/bin/python3 "$here/make_file.py" "$@"
}

# report FILTER ARGUMENT...
report()
{
	fipctl --json analyze "${@:2}" | jq -cr "$1"
}

# event SECONDS DEVICE KIND FIELDS
event()
{
	echo "{\"timestamp_ns\":${1}000000000,\"device\":\"$2\",\"kind\":\"$3\",\"event\":$4}"
}

test_a_wire_gives_findings_and_figures()
{
	make_file wire 3 100 >bus.pcap
	expect_output '[["late","3002",7500954000,null],["silent","3001",9000400000,1000000000]]' \
		report '[.findings[] | [.type, .signal, .timestamp_ns, .duration_ns]]' bus.pcap
	expect_output '[12289,100,80,50000000,0,20000]' report '.identifiers[1] |
		[.id, .polls, .answers, .period_ns, .jitter_ns, .turnaround_ns]' bus.pcap
	expect_output 90000 report '.identifiers[2].max_turnaround_ns' bus.pcap
	# 280 transactions of 64 + 20 + 136 us and the gap after them, and 20 without an answer.
	expect_output '[580,2.5,50000000]' report '.buses[0] | [.frames, .load_percent, .cycle_ns]' \
		bus.pcap
	expect_match '9.000400 s  3001 fell silent for 1.00 s; 20 polls went unanswered' \
		"$(fipctl analyze - <bus.pcap)"
}

test_a_configuration_gives_names_and_a_plan()
{
	make_file wire 3 20 >bus.pcap
	printf '[variable %s]\nid = %s\ndirection = consumed\nlength = 8\nperiod = %s\n' \
		speed 3000 50ms level 3001 100ms absent 3005 50ms >bus.ini
	fipctl analyze bus.pcap --config bus.ini >text
	grep -q 'level (3001) comes every 50.0 ms; the plan has it every 100 ms' text
	grep -q 'absent (3005) was never polled' text
	grep -q 'polled, but not in the plan: 3002$' text
	expect_failure 1 '' grep 'speed (3000)' text
	expect_output '["speed",50000000]' report '.identifiers[0] | [.name, .planned_period_ns]' \
		bus.pcap --config bus.ini
	echo nonsense >bus.ini
	expect_failure 2 'bus.ini:1: error' fipctl analyze bus.pcap --config bus.ini
}

test_real_arcnet_captures_agree_with_tshark()
{
	local file end

	need_reference_data
	for file in "$FIP_REFERENCE_DATA"/captures/arcnet-rfc{1051,1201}-arp-icmp-http.pcap; do
		tshark -r "$file" -T fields -e arcnet.src -e arcnet.dst -e frame.len >table 2>/dev/null
		expect_output "$(wc -l <table)" report '.rings[0].frames' "$file"
		expect_output "$(grep -cP '\t0x00\t' table)" report '.rings[0].broadcasts' "$file"
		for end in 1:sent 2:received; do
			expect_equal "$(awk -v n="${end%:*}" '$n != "0x00" { frames[$n]++; bytes[$n] += $3 - 4 }
					END { for (id in frames) print id, frames[id], bytes[id] }' table | sort)" \
				"$(report ".nodes[] | [.node, .${end#*:}, .${end#*:}_bytes][]" "$file" |
					xargs printf '0x%02x %d %d\n')"
		done
		expect_output '[]' report .findings "$file"
	done
}

test_a_ring_breaks_and_the_log_has_gaps()
{
	{
		event 1 arc0 arcnet '"snapshot","cause":"start","ring":"up","time":"2025-03-01T08:00:00.000000Z"'
		event 2 arc0 arcnet '"reconfiguration","own":false'
		event 2 arc0 arcnet '"ring","ring":"reconfiguring"'
		event 5 arc0 arcnet '"ring","ring":"up"'
		event 9 arc0 arcnet '"gap","since_ns":7000000000,"missed":12'
		event 3 arc0 arcnet '"snapshot","cause":"start","ring":"up","time":"2025-03-01T09:00:08.000000Z"'
		event 4 arc0 arcnet '"node_left","node":9'
	} >log
	fipctl analyze log | head -n 4 >text
	diff - text <<-END
	2025-03-01T08:00:01.000000Z  arc0: the ring broke, and was whole again 3.00 s later
	2025-03-01T08:00:06.000000Z  arc0: the log lacks 12 events in the next 2.00 s
	2025-03-01T08:00:08.000000Z  arc0: the log was not running for 60.0 min
	2025-03-01T09:00:09.000000Z  arc0: node 9 was found to have left the ring
	END
	sed -i 's/Z"/+01:00"/' log
	expect_failure 0 'line 1: its time is not' fipctl analyze log
	expect_output '[1,3000000000]' report '.rings[0] | [.reconfigurations, .broken_ns]' log
}

test_a_flood_of_findings_keeps_the_first_and_the_last()
{
	for second in $(seq 500); do
		event "$second" fip0 worldfip '"line_errors"'
	done >log
	expect_output '[11,489,500000000000]' report '.findings | [length, last.omitted, last.timestamp_ns]' log
}

test_a_log_is_read_as_people_keep_it()
{
	local expected change

	make_file lines 3 20 >log
	expected=$(report . - <log)
	expect_match 'sensor1 \(3001\) fell silent for 200 ms' "$expected"
	for change in 's/$/\r/' '1s/^/\xef\xbb\xbf/' G '5{N;s/\n//}' \
		's/^/Mar 01 08:00:00 host fip-log[7]: /' '1i-- Boot 1f --\nfipctl: the monitor fell behind'; do
		expect_equal "$expected" "$(sed "$change" log | report . - 2>&1)" "$change"
	done
}

test_a_file_that_is_cut_short_is_read_that_far()
{
	local form

	for form in lines:55 wire:115; do
		make_file "${form%:*}" 3 20 | head -c -7 >file
		expect_failure 0 'warning: file is cut short in (line|frame)' fipctl analyze file
		expect_output "[${form#*:},false]" report '[.records, .whole]' file
		make_file "${form%:*}" 3 20 | cat - <(head -c 4096 /dev/zero) >file
		expect_output $((${form#*:} + 1)) report .records file
	done
	make_file lines 3 20 | sed '5s/,"lost.*//' >file
	expect_failure 0 'passed over line 5 .its record does not end' fipctl analyze file
}

test_what_cannot_be_read_gets_its_cause()
{
	refused() { expect_failure 2 "$1" fipctl analyze "${2:-file}"; }

	refused 'No such file'
	refused 'Is a directory' .
	refused 'longer than 1 MiB' /dev/zero
	: >file && refused 'it is empty'
	make_file lines 1 1 | gzip >file && refused 'compressed.*zcat'
	make_file lines 1 1 | iconv -t utf-16 >file && refused UTF-16
	make_file lines 1 1 | jq . >file && refused 'line 1: its record does not end on that line'
	echo '6.1 fip0 received id=0x0610' >file && refused "log of 'fipctl --json monitor'.*not JSON"
	echo '{"device":"fip0"}' >file && refused 'lacks one of'
	make_file wire 1 1 | head -c 10 >file && refused truncated
	make_file wire 1 1 | LC_ALL=C sed '1s/\x93/\x01/' >file && refused 'link type is Ethernet'
	make_file wire 20000 1 >file && refused 'more than 16384 identifiers'
	expect_failure 2 'would overwrite' fipctl analyze file --svg ./file
}

test_the_timeline_has_every_signal_and_names_stay_text()
{
	make_file lines 100 20 | sed 's|sensor1"|</text>\&\\u001b\\uffff"|' >log
	fipctl analyze log --svg log.svg >text
	expect_failure 1 '' grep -P '\x1b' text
	expect_output 100 xmllint --xpath "count(//*[local-name()='text'][@x=30])" log.svg
	expect_output '</text>&\x1b (3001) fell silent for 200 ms; it had come every 50.0 ms' \
		xmllint --xpath "string(//*[@class='finding']/*[1])" log.svg
}

test_memory_does_not_grow_with_the_file()
{
	local form cycles

	for form in lines wire; do
		for cycles in 100 5000; do
			make_file $form 20 $cycles |
				command time -f %M -o peak$cycles fipctl analyze - --svg svg >/dev/null
		done
		expect_between 0 $(($(<peak100) + 600)) "$(<peak5000)" "KiB for a $form"
	done
}

run_tests
