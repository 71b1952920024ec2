#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Configurations, rigs and programs mean the same however people type and save them.
# lab: host
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# meaning FILE: what the tools make of it, apart from lines and the letter case of names.
meaning()
{
	case $1 in
	*.ini)
		fipctl config check --for master "$1"
		fipctl --json ba plan "$1" | jq -c 'del(.file)'
		;;
	*.ba)
		fipctl --json ba check "$1" --config "$here/bus.ini" |
			jq -c 'del(.file, .windows[].line)'
		;;
	*.rig)
		"$top/build/lab/rig-options" "$1" | grep -v file=
		;;
	esac | tr '[:upper:]' '[:lower:]'
}

# same 'EXTENSION...' FILTER...: the filter changes each sample, but not what it means.
same()
{
	local extension expected actual

	for extension in $1; do
		"${@:2}" <"$here/bus.$extension" >"typed.$extension"
		! cmp -s "$here/bus.$extension" "typed.$extension" || fail "${*:2} changes nothing"
		expected=$(meaning "$here/bus.$extension")
		actual=$(meaning "typed.$extension")
		expect_match "20000|fip-card" "$expected"
		expect_equal "$expected" "$actual" "$extension through ${*:2}"
	done
}

all="ini ba rig"

test_line_ends()
{
	same "$all" sed 's/$/\r/'
	same "$all" tr '\n' '\r'
	same "$all" head -c -1
}

test_byte_order_mark()
{
	same "$all" sed '1d; 2s/^/\xef\xbb\xbf/'
}

test_utf16()
{
	same "$all" iconv -t UTF-16
	same "$all" iconv -t UTF-16LE
	same "$all" iconv -t UTF-16BE
}

test_comments()
{
	same "$all" sed 's/$/ # d\xe9bit \xe0 20 \xb0C/'
	same "$all" sed 's/$/ ; a remark (see above)/'
	same "$all" sed 's/^/; speed = 1M\n# WAIT(1)\n/'
}

test_letter_case()
{
	same "$all" tr '[:lower:]' '[:upper:]'
	same "$all" tr '[:upper:]' '[:lower:]'
}

test_blanks()
{
	same "$all" sed -E 's/[]=()[]/ \t& /g; s/^/\t /; s/$/ \t/'
	same "ini rig" sed 's/ = /=/'
	same "$all" sed 's/^/\xc2\xa0/'
	same "$all" sed -E 's/[=(]/&\xe2\x80\xaf\xe2\x80\x89/; s/$/\xe2\x80\x8b/'
	same "$all" sed 's/$/\n\n \n/'
}

test_quoted_values()
{
	same "ini rig" sed -E 's/= (.*)/= "\1"/'
	same "ini rig" sed -E "s/= (.*)/= '\\1' # quoted/"
}

test_long_lines()
{
	local blanks

	printf -v blanks '%5000s' ''
	same "$all" sed -E "s/[=(]/&$blanks/"
	same "$all" sed "s/\$/ # ${blanks// /x} = WAIT(1)/"
}

test_hex_without_prefix()
{
	same "$all" sed 's/0x//g'
}

test_times()
{
	local spelling

	for spelling in "20 ms" 20000us 20000µs $'20000\xb5s' 0.02s 0,02s; do
		same "ini rig" env LC_ALL=C sed "s/20ms/$spelling/"
	done
}

test_speeds()
{
	local spelling

	for spelling in 2,5M "2.5 Mbit/s" 2500k 2500000; do
		same "ini rig" sed "s|2.5M|$spelling|"
	done
}

test_programs_without_semicolons_or_with_a_title()
{
	same ba tr -d ';'
	same ba sed '1s/.*/Pump station (line 3)\nBegin and end with the valve/'
	same ba sed -z 's/;\n/; /g'
}

test_what_is_ambiguous_is_named()
{
	sed 's/20ms/20/' "$here/bus.ini" >bad.ini
	expect_failure 2 "bad.ini:27: error: .*needs a unit" fipctl ba plan bad.ini
	sed 's/20ms/20,000us/' "$here/bus.ini" >bad.ini
	expect_failure 2 "bad.ini:27: error: .*decimals or thousands" fipctl ba plan bad.ini
	sed 's/20ms/20/' "$here/bus.rig" >bad.rig
	expect_failure 2 "bad.rig:12: error: .*needs a unit" "$top/build/lab/rig-options" bad.rig
	sed 's/0x0064/10ms/' "$here/bus.ba" >bad.ba
	expect_failure 2 "bad.ba:6: error: .*slot times in hex" fipctl ba check bad.ba
	head -n -2 "$here/bus.ba" >bad.ba
	expect_failure 2 "cut short" fipctl ba check bad.ba
}

test_one_run_reports_every_problem()
{
	cat >bad.ini <<-EOF
		[arbiter]
		padding = 3000
		start_delay = 1ms
		[variable a]
		id = 3000
		direction = produced
		length = 8
		format = %3F
		[variable b]
		id = 3000
		direction = consumed
		length = 200
		peroid = 1s
		[variable A]
		id = 1401
		direction = produced
		length = 8
		[message m]
		direction = sent
		source = 3000
		destination = 2
	EOF
	fipctl --json config check --for master bad.ini >out.json || true
	expect_output "[2,3,8,10,12,13,14,15,18]" jq -c '[.problems[].line]' out.json
	expect_failure 2 "bad.ini:13: error: .*'period'" fipctl config check --for master bad.ini
}

test_a_cnf_file_is_explained()
{
	printf '\1\0\2' >STATION1.CNF
	expect_failure 2 "unpublished.*INI file" fipctl config check STATION1.CNF
	expect_failure 2 "unpublished.*INI file" fipctl ba plan STATION1.CNF
}

run_tests
