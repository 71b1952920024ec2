#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# Each fuzz target replays its seeds and findings, and goes on for a fixed number of inputs.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/fuzz/inputs.bash
. "$here/inputs.bash"

fuzz()
{
	local quick_runs

	cd "$top"
	make -s "build/fuzz/$1"
	prepare "$1" "$scratch"
	# libFuzzer also learns from compared addresses, so they must not move.
	setarch -R "build/fuzz/$1" -seed=1 -runs="$quick_runs" -reload=0 "${options[@]}" \
		2>&1 | grep -v '^#[0-9]'
}

test_stp() { fuzz stp; }
test_dsfi2() { fuzz dsfi2; }
test_chameleon() { fuzz chameleon; }
test_image() { fuzz image; }
test_layout() { fuzz layout; }
test_strace() { fuzz strace; }
test_rfc1201() { fuzz rfc1201; }
test_config() { fuzz config; }
test_rig() { fuzz rig; }
test_slots() { fuzz slots; }
test_ba() { fuzz ba; }
test_format() { fuzz format; }
test_analyze() { fuzz analyze; }
test_play() { fuzz play; }

run_tests
