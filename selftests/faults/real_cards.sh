#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The ARCNET cases of this folder's tests, and the soak, on an early COM20020 and on a card
# with two channels, at 2.5 Mbit/s.
# lab: host
# build: lab build/rigs/shared-early-chip.rig build/rigs/shared-two-channels.rig
# build: build/rigs/default-early-chip.rig build/rigs/default-two-channels.rig
# build: build/tests/selftests/faults/removal build/tests/selftests/faults/interrupts
# build: build/tests/selftests/faults/power build/tests/selftests/faults/steps
# build: build/tests/selftests/faults/busy build/tests/selftests/load/soak

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# passes RIG TEST [OPTION...]
passes()
{
	local choice=(-v arcnet)

	[[ $2 == faults/* ]] || choice=()
	(cd "$top" && tools/lab/run --rig "build/rigs/$1.rig" "${@:3}" -- \
		"build/tests/selftests/$2" "${choice[@]}") >output 2>&1 || fail "$2: $(<output)"
	expect_match 'Totals: pass:[1-9][0-9]* fail:0' "$(<output)"
}

survives()
{
	passes "shared-$1" faults/removal --real-time
	passes "shared-$1" faults/interrupts
	passes "shared-$1" faults/power
	passes "shared-$1" faults/steps
	passes "shared-$1" faults/busy
	passes "default-$1" load/soak
}

test_an_early_chip()
{
	survives early-chip
}

test_two_channels()
{
	survives two-channels
}

run_tests
