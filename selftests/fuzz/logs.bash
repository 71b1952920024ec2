# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# First inputs for the targets that read logs and recordings.

# log_seed DEVICE KIND FIELDS...: a record for each, 20 ms apart.
log_seed()
{
	local fields text='' time=0

	for fields in "${@:3}"; do
		text+="{\"device\":\"$1\",\"kind\":\"$2\",\"timestamp_ns\":$((time += 20000000)),"
		text+="\"time\":\"2025-03-01T08:15:30.123456Z\",\"event\":$fields}\n"
	done
	seed "$text"
}

# pcap_seed LINK_TYPE FRAME...: both in hex. The frames are 65 us apart.
pcap_seed()
{
	local frame hex=4d3cb2a1020004000000000000000000ffff0000${1}000000 number=0

	for frame in "${@:2}"; do
		hex+=$(printf '010000000000%02x00%02x000000%02x000000%s' $((number++)) \
			$((${#frame} / 2)) $((${#frame} / 2)) "$frame")
	done
	# shellcheck disable=SC2001 # each pair of digits
	seed "$(sed 's/../\\x&/g' <<<"$hex")"
}

start='"snapshot","cause":"start"' value='"received","id":1552,"name":"a<","data":"01 02"'
log_seed fip0 worldfip "$start"',"bit_rate":1000000' "$value" "$value" "$value"',"repeats":3' \
	'"sync","id":36864' '"expired","id":1552' '"gap","since_ns":5,"missed":2' "$start" \
	'"message_received","source":0,"destination":1,"data":"01"' '"media","medium1":"fault"' \
	'"line_errors"' '"removed"' '"added"'
log_seed binio0 binio "$start"',"groups":[{"group":1,"faults":["monitor"],"present":["monitor"]}]' \
	'"channel","channel":"1.1","level":0,"debounce_us":5' '"input","channel":"1.1","level":1' \
	'"fault","channel":"1.2","faults":["overload"]' '"link","link":"down","cause":"reset"'
log_seed arc0 arcnet "$start"',"ring":"up","node":1,"nodes":[1,9]' '"reconfiguration"' \
	'"ring","ring":"searching"' '"node_joined","node":7' '"node_left","node":9' \
	'"received","source":7,"destination":1,"length":1,"data":"7f"'
pcap_seed 93 0100010303145aba2e 01000103025005800300f0009a24 0108010303753000ff 0100010303145aba2e
pcap_seed 94 00c5842201ffffc0 00a5 01c5000105dbdc00c0
pcap_seed 81 0901fd007f0102
words '\":' '\x0a' 4611686018427387904 1152921504606846976 4294967295
