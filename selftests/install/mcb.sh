#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --no-load
# kernels: debug
# The F403 and mcb_pci, which Debian's kernels lack.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

test_the_card_is_taken_back()
{
	modprobe -C /dev/null mcb_pci
	insmod "$FIP_LAB_MODULES/fip_core.ko"
	insmod "$FIP_LAB_MODULES/fip_f403.ko"
	expect_match '"driver":"mcb_pci","wanted":"fip_f403"' "$(fipctl --json slot list)"
	fipctl slot bind --driver fip_f403
	expect_output 0 fipctl io get binio0 2.1
}

run_tests
