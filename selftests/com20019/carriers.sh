#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The chip on other makers' cards, as the module's parameters describe them.
# lab: --rig selftests/com20019/carriers.rig

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

driver=/sys/bus/pci/drivers/fip_com20019

# describe PARAMETER=VALUE...
describe()
{
	local setting

	for setting; do
		echo "${setting#*=}" >"/sys/module/fip_com20019/parameters/${setting%=*}"
	done
}

test_memory_space_strides_and_a_gate()
{
	local frame

	describe bar=3 offset=0x40 stride=4 switch_offset=0x60 \
		gate_bar=0 gate_offset=0x4c gate_size=4 gate_mask=0x141
	echo 1571 a00a >$driver/new_id
	describe bar=1 offset=0 stride=2 switch_offset=16 gate_mask=0
	labctl ports slot >$driver/bind

	printf -v frame '%02x ' 127 {1..255} {1..252}
	start one fipctl arc recv arc0 --count 1
	start two fipctl arc recv arc1 --count 1
	fipctl arc send arc0 2 "$frame"
	fipctl arc send arc1 1 "$frame"
	finish one
	finish two
	expect_equal "$frame$frame" "$(<one.out) $(<two.out) "

	# Polling alone would have moved the frames too, so see that the gate is open.
	expect_match '"interrupts":[1-9]' "$(fipctl --json dev stats arc0)"
}

run_tests
