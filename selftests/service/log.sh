#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl monitor as the log.
# lab: --rig selftests/service/site.rig
# kernels: 6.12
# shellcheck source=selftests/service/site.bash
. "${0%/*}/site.bash"

test_it_begins_with_each_device_and_follows_its_names()
{
	local before

	configure fip0 binio0
	pause 0.1
	before=$(date -u +%FT%T)
	start log fipctl --json monitor
	fipctl var write fip0 report 1.5 'a"b'
	fipctl io config binio0 4.1 name=hatch
	pause 0.15
	labctl binio0 drive 4.1=1
	eventually grep -q '"event":"input"' log.out
	stop log

	expect_output '["arc0 stopped","binio0 running","fip0 running"]' \
		ask 'map(select(.cause == "start") | "\(.device) \(.state)")' log.out
	expect_equal "$(fipctl config show fip0)" \
		"$(jq -j 'select(.event == "configuration" and .device == "fip0").text' log.out)"
	expect_output '[["pressure",[100,0,0,0]],["report",[1.5,"a\"b"]]]' \
		ask 'map(select(.event == "received" or .event == "written") | [.name, .value]) | unique' log.out
	expect_output '["channel door","channel hatch","input hatch"]' \
		ask 'map(select(.channel == "4.1") | "\(.event) \(.name)")' log.out
	# shellcheck disable=SC2016 # these are jq's variables
	expect_output true ask --arg from "$before" --arg to "$(date -u +%FT%T.%N)" \
		'all(.time >= $from and .time <= $to and has("seqno") and has("lost") and .kind)' log.out
	labctl binio0 drive 4.1=0
}

test_it_outlasts_a_card_that_is_pulled()
{
	start log fipctl --json monitor binio0 --snapshots 1s
	labctl binio0 pull
	eventually grep -q '"removed"' log.out
	labctl binio0 plug
	echo 1 >/sys/bus/pci/rescan
	eventually grep -q '"timer"' log.out
	stop log
	expect_output 'start removed added timer end' ask 'map(if .event == "snapshot" then .cause
		else .event | select(. == "removed") end) | map(select(. != "configured")) | join(" ")' log.out
	expect_match 'binio0: the card was pulled' "$(fipctl analyze log.out)"
}

test_changes_leave_out_repeats_but_keep_counts_and_silences()
{
	local log

	configure fip0
	labctl nano0 line silent
	start all fipctl --json monitor fip0
	start changes fipctl --json monitor fip0 --changes
	labctl nano0 line ok
	pause 0.5
	labctl bus0 lose id=0610 type=RP_DAT count=5
	pause 0.6
	labctl nano0 write 00 01
	pause 0.3
	labctl nano0 line silent
	pause 0.1
	stop all
	stop changes
	labctl nano0 line ok
	labctl nano0 write 00 64

	expect_between 60 80 "$(grep -c '"received"' all.out)" values
	expect_between 3 9 "$(grep -c '"received"' changes.out)" 'values with --changes'
	for log in all changes; do
		fipctl --json analyze $log.out | jq -c '[.identifiers[].answers],
			(.findings[] | select(.type == "silent") | .timestamp_ns / 1e6 | round)' >$log
	done
	expect_equal 3 "$(wc -l <all)" 'the counts and two silences'
	diff all changes
}

test_a_gap_is_marked_where_it_is()
{
	local since until

	configure fip0
	start fip0 fipctl --json monitor fip0 --changes
	kill -STOP "${started[fip0]}"
	labctl master poll 0 0610
	# shellcheck disable=SC2016 # the ninth field counts a socket's drops
	patience=999 eventually awk '$9 > 0 && NR > 1 { found = 1 } END { exit !found }' /proc/net/netlink
	pause 0.05
	labctl master poll 20ms 0610
	kill -CONT "${started[fip0]}"
	eventually grep -q '"cause":"gap"' fip0.out
	stop fip0

	read -r since until < <(ask 'map(select(.event == "gap"))[0] | "\(.since_ns) \(.timestamp_ns)"' fip0.out)
	expect_between 40000000 2000000000 $((until - since)) 'the gap'
	expect_output "$since" ask '.[map(.event) | index("gap") - 1].timestamp_ns' fip0.out
	expect_match 'fip0: the log lacks some events' "$(fipctl analyze fip0.out)"
}

test_the_units_command_reaches_mqtt_with_the_units_rights()
{
	local command

	configure fip0
	mkdir bin lib
	cp "$top/build/bin/fipctl" bin
	cp "$top/build/lib/libfip.so.1" lib
	printf '%s\n' 'listener 1883 127.0.0.1' 'allow_anonymous true' >broker.conf
	chmod -R a+rX .
	chgrp 4242 /dev/fip/fip0
	chmod 660 /dev/fip/fip0
	read -ra command < <(sed -n 's|^ExecStart=@BINDIR@|bin|p' "$top/tools/packaging/systemd/fip-log.service.in")

	ip link set lo up
	/usr/sbin/mosquitto -v -c broker.conf 2>broker.log &
	eventually grep -q running broker.log
	mosquitto_sub -h 127.0.0.1 -q 1 -t site/log >heard &
	eventually grep -q SUBACK broker.log
	mkfifo log.out
	tee sent <log.out | mosquitto_pub -h 127.0.0.1 -q 1 -t site/log -l &
	start log setpriv --reuid=65534 --regid=65534 --groups=4242 --inh-caps=+net_admin \
		--ambient-caps=+net_admin "${command[@]}"
	labctl nano0 write 00 07
	eventually grep -q '"name":"pressure","value":\[7,' heard
	stop log
	eventually grep -q '"fip0".*"cause":"end"' heard
	cmp sent heard
}

test_all_the_variables_of_a_scan_have_names_and_each_line_fits_the_journal()
{
	local number

	{
		printf '[station]\naddress = 01\n[microfip]\nscan = yes\n'
		for ((number = 1; number <= 255; number++)); do
			printf '[variable %s]\nid = %x\ndirection = consumed\nlength = 8\nformat = %%4U\n' \
				"converter$number" $((0x3000 + number))
		done
	} >scan.ini
	labctl master write 30ff 00 2a 00 00 00 00 00 00
	labctl master poll 20ms 30ff
	fipctl config apply fip0 scan.ini
	start log fipctl --json monitor fip0
	patience=999 eventually grep -q '"name":"converter255","value":.42,' log.out
	stop log
	expect_equal 255 "$(grep -c '"event":"variable"' log.out)" variables
	expect_between 1 16384 "$(wc -L <log.out)" 'the longest line'
	expect_equal "$(fipctl config show fip0)" "$(jq -j '.text // empty' log.out)"
	expect_equal 255 "$(fipctl metrics | grep -c '^fip_variable_valid{.*name="converter')" metrics
}

test_bad_options()
{
	expect_failure 2 'needs --json' fipctl monitor --snapshots 1s
	expect_failure 2 'at least 1s' fipctl --json monitor --snapshots 1ms
}

run_tests
