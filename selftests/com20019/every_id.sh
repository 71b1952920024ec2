#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Each card that Linux's com20020-pci knows is left alone until its slot asks for our driver.
# lab: once --rig selftests/com20019/every_id.rig

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"

test_1_none_is_taken_unasked_and_the_doctor_names_each()
{
	local report

	fipctl slot bind
	expect_output '[]' fipctl --json dev list
	report=$(fipctl --json doctor) && fail 'the doctor found nothing'
	expect_equal 27 "$(grep -o card-not-chosen <<<"$report" | wc -l)" cards
	expect_match 'Contemporary Controls PCI20-485D.*SOHARD SH ARC-PCI,.*EAE MA1' "$report"
	expect_match "'at = pci-0000:00:09.0-01.0' and 'driver = fip_com20019'" "$report"
}

# is CARD CHIP DEFAULT_RATE TOP_RATE LINE_CODE SWITCH
is()
{
	local wanted="\"chip\":\"$2\".*\"switch\":$6,.*\"bit_rate\":$3,"

	wanted+=".*\"highest_bit_rate\":$4,\"line_code\":\"$5\""
	expect_match "$wanted" "$(fipctl --json dev show "$(labctl "card-$1" slot)")"
}

test_2_a_driver_line_is_all_that_each_needs()
{
	local place rest count=0

	mkdir -p /etc/fip
	while read -r place rest; do
		[[ $place != pci-* ]] ||
			printf '%s\n' "[slot s$((++count))]" "at = $place" 'driver = fip_com20019'
	done < <(fipctl slot list) >slots.conf
	mv slots.conf /etc/fip
	fipctl slot bind
	expect_equal '27 28' "$count $(fipctl dev list | grep -c arcnet)" 'cards and devices'
	expect_equal 0 "$(counter ring0 bursts)" bursts

	is a001 com20020_old 2500000 2500000 backplane 1
	is a008 com20020_old 2500000 2500000 dipulse 8
	is a009 com20020_5 5000000 5000000 backplane 9
	is a00e com20020_5 5000000 5000000 dipulse 14
	is a206 com20022 2500000 10000000 dipulse 20
	is 2273 com20022 2500000 10000000 dipulse null
	is 3294 com20022 2500000 10000000 backplane null
	is 2200 com20022 2500000 10000000 dipulse null
}

test_3_the_second_channel_has_names_of_its_own()
{
	local address

	address=$(labctl card-3292 slot)
	has name arc23 fipctl dev show "$address"
	has name arc24 fipctl dev show "$address.ch1"
	has channel 1 fipctl dev show arc24
	expect_match '^s24 pci-[-0-9a-f:.]*$' "$(fipctl slot names arc23)"
	expect_match '^s24.ch1 (pci-.*\.ch1)$' "$(fipctl slot names arc24)"
	has name arc24 fipctl dev show "${BASH_REMATCH[1]}"

	echo "$address" >$driver/unbind
	fipctl slot bind s24
	has name arc24 fipctl dev show "$address.ch1"
}

run_tests
