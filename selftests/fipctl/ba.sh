#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl ba check, generate and plan. At bus.ini's speed, pressure takes 112 us and valve 137.6 us.
# lab: host
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

setup()
{
	cp "$here"/bus.{ini,ba} .
}

# variable NAME ID PERIOD: 8 bytes, which take 240 us at 1 Mbit/s.
variable()
{
	printf '[variable %s]\nid = %s\ndirection = produced\nlength = 8\nperiod = %s\n' "$@"
}

# program INSTRUCTION...
program()
{
	printf '%s\n' BEGIN "$@" "NEXT_MACRO_2()" END >bus.ba
}

# expect_json EXPECTED FILTER ARGUMENT...
expect_json()
{
	fipctl --json ba "${@:3}" >out.json || true
	expect_output "$1" jq -c "$2" out.json
}

# expect_warning REGEX ARGUMENT...
expect_warning()
{
	expect_failure 0 "$1" fipctl ba "${@:2}"
}

test_check_needs_no_configuration()
{
	expect_output "" fipctl ba check bus.ba
	expect_json '[true,7]' '[.valid, .instructions]' check bus.ba
	program "WAIT(1001)"
	expect_warning "^bus.ba:2: warning: date 1001 is masked with 0x0fff" check bus.ba
	program "ID_DTA(1)" "WAIT(x)"
	expect_failure 2 "bus.ba:2: error: .*ID_DAT.*bus.ba:3: error" fipctl ba check bus.ba
	expect_json '[false,2,3]' '[.valid, .problems[].line]' check bus.ba
	expect_failure 2 "missing.ba: error: cannot read" fipctl ba check missing.ba
}

test_check_times_each_window()
{
	local check=(check bus.ba --config bus.ini)

	expect_json '[20000,361.6,[]]' '[.macrocycle_us, .load_us, .problems]' "${check[@]}"
	expect_json '["periodic","messages","wait","periodic","wait"]' '[.windows[].window]' "${check[@]}"
	expect_json '[0,249.6,249.6,10000,10112]' '[.windows[].start_us]' "${check[@]}"
	expect_json '[10000,8750.4,9750.4,10000,9888]' '[.windows[].length_us]' "${check[@]}"
	expect_match "3 +periodic +0 +10000 +2 +249.6 +2.5 " "$(fipctl ba "${check[@]}")"
}

test_check_finds_an_overrun()
{
	program "ID_DAT(3a01)" "ID_DAT(3b02)" "WAIT(2)" "WAIT(64)"
	expect_failure 1 "bus.ba:4: error: overrun: .*200us is reached 49600ns late" \
		fipctl ba check bus.ba --config bus.ini
	expect_json '[1,49.6,124.8]' '[.overruns, .windows[1].overrun_us, .windows[0].load_percent]' \
		check bus.ba --config bus.ini
}

test_check_compares_with_the_configuration()
{
	local check=(check bus.ba --config bus.ini)

	program "ID_DAT(3a01)" "ID_DAT(4000)" "SEND_APER(1)" "SEND_MSG(c8)" "ID_DAT(1410)" "WAIT(c8)"
	expect_json '["valve"]' .never_polled "${check[@]}"
	expect_warning "bus.ini:23: warning: 'valve' is never polled" "${check[@]}"
	expect_warning "'pressure' has a period of 10ms, but is polled every 20ms" "${check[@]}"
	expect_warning "bus.ba:3: warning: .*no variable 0x4000" "${check[@]}"
	expect_warning "bus.ba:4: warning: this window never opens" "${check[@]}"
	expect_warning "bus.ba:7: warning: if the windows before it" "${check[@]}"
	# An identifier that nobody answers takes 64 bits and the silence time.
	expect_json 237.6 '.windows[0].load_us' "${check[@]}"
}

test_a_program_may_carry_its_slot_time()
{
	sed -i '1s/.*/slot_time = 50us/' bus.ba
	expect_json 10000 .macrocycle_us check bus.ba --config bus.ini
	expect_warning "bus.ba:1: warning: .*overrides the configuration's 100us" \
		check bus.ba --config bus.ini
	sed -i /slot_time/d bus.ba bus.ini
	expect_warning "slot time is taken to be 100us" check bus.ba --config bus.ini
}

# instructions ARGUMENT...: what is generated between BEGIN and NEXT_MACRO_2.
instructions()
{
	fipctl ba generate "$@" | sed '1,/BEGIN/d; /NEXT_MACRO_2/,$d' | tr -d '\n'
}

test_generate_polls_everything_once()
{
	local polls="ID_DAT(0x3a01);ID_DAT(0x3b02);"

	expect_output "${polls}WAIT(0x0064);" instructions bus.ini
	expect_output "${polls}SEND_APER(0x000a);WAIT(0x000a);" \
		instructions bus.ini --cycle 1ms --aperiodic
	expect_failure 1 "too short; the minimum is 249600ns" fipctl ba generate bus.ini --cycle 200us
	expect_failure 2 "needs a unit" fipctl ba generate bus.ini --cycle 200
	expect_warning "longer than a period of 10ms" generate bus.ini --cycle 1s --output slow.ba
	expect_json '[250,1000000]' '[.slot_us, .macrocycle_us]' check slow.ba --config bus.ini

	sed -i /period/d bus.ini
	expect_output "${polls}WAIT(0x000a);" instructions bus.ini
	echo '[station]' >bus.ini
	expect_failure 2 "nothing to poll" fipctl ba generate bus.ini
}

test_generate_serves_messages_and_presence()
{
	{
		variable a 0601 20ms
		variable b 3000 20ms
		printf '%s\n' "send_messages = periodic" "[remote plc]" "address = 20" "presence = yes"
		printf '[message %s]\ndirection = sent\nsource = a\ndestination = 20\nmode = %s\n' \
			m periodic n aperiodic
	} >bus.ini
	expect_output "ID_DAT(0x0601);ID_DAT(0x3000);ID_DAT(0x1420);ID_MSG(0x3000);SEND_MSG(0x00c8);WAIT(0x00c8);" \
		instructions bus.ini
	program "ID_DAT(601)" "ID_DAT(3000)" "WAIT(c8)"
	expect_warning "'m' is never sent; add ID_MSG.*'n' is never sent; add a SEND_MSG" \
		check bus.ba --config bus.ini
}

test_sync_opens_each_cycle()
{
	{
		printf '[station]\nsync = 9000\n'
		variable a 0601 10ms
		variable b 0001 20ms
	} >bus.ini
	expect_json '[36864,36864]' '[.cycles[][0]]' plan bus.ini
	expect_json '[214,0]' '.polls[0] | [.duration_us, .jitter_us]' plan bus.ini --align
	fipctl ba plan bus.ini --output bus.ba >/dev/null
	expect_json '[]' .problems check bus.ba --config bus.ini
	sed -i /0x9000/d bus.ba
	expect_warning "^bus.ini:2: warning: sync is never polled.*ID_DAT.0x9000" \
		check bus.ba --config bus.ini
}

test_sync_comes_first_when_it_is_a_variable_too()
{
	{
		printf '[station]\nsync = 9000\n'
		variable a 0601 10ms
		variable clock 9000 20ms
	} >bus.ini
	expect_json '[[36864,1537],[36864,1537]]' .cycles plan bus.ini
	expect_output "ID_DAT(0x9000);ID_DAT(0x0601);WAIT(0x0064);" instructions bus.ini
	sed -i '$d' bus.ini
	expect_json '[[[36864,1537]],[]]' '[.cycles, .problems]' plan bus.ini
	sed -i 's/^sync.*/sync = 7530/' bus.ini
	expect_warning "bus.ini:2: warning: 0x7530 is the padding identifier" plan bus.ini
}

test_presence_is_planned_and_checked()
{
	{
		printf '[microfip]\nmedium_restart = presence\n[remote plc]\naddress = 20\npresence = yes\n'
		variable a 0601 10ms
		variable b 0001 20ms
	} >bus.ini
	expect_warning "bus.ini:2: warning: .*presence is left out.*address" plan bus.ini
	printf '[station]\naddress = 01\n' >>bus.ini
	expect_json '[[1,20000],[5121,20000],[5152,20000]]' '[.polls[1:][] | [.id, .period_us]]' plan bus.ini
	expect_match 'ID_DAT.0x1401.;ID_DAT.0x1420' "$(instructions bus.ini)"
	program "ID_DAT(601)" "ID_DAT(1)"
	expect_warning "ini:2: warning: the presence of station 0x01 is never.*ini:5: .*ID_DAT.0x1420" \
		check bus.ba --config bus.ini
}

test_a_received_message_gets_a_window()
{
	{
		variable a 0601 10ms
		printf '[message m]\ndirection = received\nsource = 2\ndestination = a\n'
	} >bus.ini
	expect_json true '.message_window_end_us > 0' plan bus.ini
	expect_match SEND_MSG "$(instructions bus.ini)"
	program "ID_DAT(601)"
	expect_warning "bus.ini:6: warning: 'm' can never arrive" check bus.ba --config bus.ini
	program "ID_DAT(601)" "ID_MSG(602)"
	expect_json '[3]' '[.problems[].line]' check bus.ba --config bus.ini
}

test_unserved_queues_requests_and_windows_are_reported()
{
	printf '%s\n' "[arbiter]" "slot_time = 1ms" "message_window = 1ms" "aperiodic_window = 1ms" \
		"[variable in]" "id = 0101" "direction = consumed" "length = 8" "promptness = 50ms" >bus.ini
	program "ID_DAT(101)" "WAIT(64)"
	expect_warning "ini:3: .*SEND_MSG.*ini:4: .*SEND_APER.*ini:5: .*'in' expires after 50ms.*every 100ms" \
		check bus.ba --config bus.ini

	{
		variable a 0001 10ms
		printf '%s\n' "send_messages = periodic" "[variable asker]" "id = 0201" "direction = produced" \
			"length = 8" "requests = yes" "[list l]" "variables = asker"
	} >bus.ini
	expect_warning "queue of 'a' is left out.*'asker' is left out" plan bus.ini
	expect_warning "queue of 'a' is left out" generate bus.ini
	program "ID_DAT(1)" "SEND_APER(10)"
	expect_warning "queue of 'a' is never served.*'asker' is never polled" check bus.ba --config bus.ini
}

test_plan_spreads_the_load()
{
	{
		variable fast 1 5ms
		variable b 2 10ms
		variable c 3 20ms
		variable d 4 20ms
	} >bus.ini
	expect_json '[5000,20000,[[1,2],[1,3],[1,2],[1,4]]]' '[.elementary_us, .macrocycle_us, .cycles]' \
		plan bus.ini
	expect_json '[[480],[4520]]' '[.load_us, .free_us | unique]' plan bus.ini
	expect_match "the lightest possible.* 3 +480.0 +9.6% +4520.0 +0001 0004$" \
		"$(fipctl ba plan bus.ini)"
}

test_plan_writes_a_program_that_checks()
{
	fipctl ba plan bus.ini --output plan.ba
	expect_output "$(<plan.ba)" fipctl ba plan bus.ini --output -
	expect_json '[20000,[],["periodic","wait"]]' \
		'[.macrocycle_us, .problems, ([.windows[].window] | unique)]' \
		check plan.ba --config bus.ini
}

test_plan_reports_jitter_or_removes_it()
{
	{ variable a 1 2ms && variable b 2 3ms; } >bus.ini
	expect_json '[0,240]' '[.polls[].jitter_us]' plan bus.ini
	expect_json '[0,0,460,1000,760,460,760,1000]' '[.polls[].jitter_us, .free_us[]]' plan bus.ini --align
	{ variable a 1 1ms && variable b 2 1500us; } >bus.ini
	expect_failure 1 "cycle 0 has no room to align 'b'" fipctl ba plan bus.ini --align
}

test_plan_names_what_does_not_fit()
{
	{ variable a 1 480us && variable b 2 720us; } >bus.ini
	expect_failure 1 "no plan exists: cycle 0 .*overfilled by 'b' .*after 'a'" \
		fipctl ba plan bus.ini --output plan.ba --svg plan.svg
	if [ -e plan.ba ] || [ -e plan.svg ]; then
		fail "a failed plan left a file"
	fi
}

test_plan_says_what_it_leaves_out()
{
	sed -i '/period = 20ms/d' bus.ini
	expect_warning "bus.ini:23: warning: 'valve' is left out" plan bus.ini
	sed -i /period/d bus.ini
	expect_failure 2 "nothing to plan" fipctl ba plan bus.ini
}

test_no_file_is_lost()
{
	ln -s bus.ini link
	expect_failure 2 "would be overwritten" fipctl ba plan bus.ini --svg link
	expect_failure 2 "would be overwritten" fipctl ba generate bus.ini --output ./bus.ini
	expect_failure 2 "both name" fipctl ba plan bus.ini --svg out --output out
	cmp bus.ini "$here/bus.ini"
	expect_failure 1 "cannot write /dev/full" fipctl ba plan bus.ini --output /dev/full
}

test_names_stay_text()
{
	local name=$'<a href="x">&\xc2\x9b\xef\xbf\xbf\''

	variable "$name" 1 300us >"<&.ini"
	expect_equal "$name" "$(fipctl --json ba plan "<&.ini" | jq -r '.polls[0].name')"
	expect_match '&\\xc2\\x9b' "$(fipctl ba plan "<&.ini" --svg plan.svg)"
	/usr/bin/python3 - <<-'EOF'
		from xml.etree import ElementTree
		picture = ElementTree.parse("plan.svg")
		assert picture.find(".//{*}text").text == "<&.ini"
		assert picture.find(".//{*}title").text.startswith('<a href="x">&\\xc2\\x9b')
	EOF
}

# many COUNT PERIOD
many()
{
	awk -v count="$1" -v period="$2" 'BEGIN {
		for (i = 0; i < count; i++)
			printf "[variable v%d]\nid = %x\nlength = 8\nperiod = %s\n", i, 32768 + i, period
	}'
}

test_limits()
{
	{ many 3 100ms && variable slow 1 409500ms; } >bus.ini
	expect_json 4095 '.cycles | length' plan bus.ini --output plan.ba --svg plan.svg
	expect_json '[409500000,[]]' '[.macrocycle_us, .problems]' check plan.ba --config bus.ini
	{ many 3 100ms && variable slow 1 409600ms; } >bus.ini
	expect_failure 2 "'slow'.* more than 4095 elementary cycles" fipctl ba plan bus.ini

	{ many 244 100ms && variable slow 1 409500ms; } >bus.ini
	expect_failure 2 "1003277 instructions, and the most is 1000000" fipctl ba plan bus.ini
	{ many 243 100ms && variable slow 1 409500ms; } >bus.ini
	fipctl ba plan bus.ini >/dev/null
	expect_failure 2 "larger than the 4 MiB" fipctl ba plan bus.ini --output plan.ba

	printf '%*s' $((4 * 1024 * 1024 - $(wc -c <"$here/bus.ba"))) '' >>bus.ba
	fipctl ba check bus.ba
	echo >>bus.ba
	expect_failure 2 "larger than 4 MiB" fipctl ba check bus.ba
}

run_tests
