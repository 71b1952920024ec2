#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The UART's interrupt, on the default rig with its shared lines.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

test_answers_come_by_interrupt_on_a_shared_line()
{
	local before

	before=$(counter binio0 interrupts)
	fipctl io get binio0 all
	expect_between 4 100 $(($(counter binio0 interrupts) - before))
}

run_tests
