#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# The door example, and how a run ends when a plant fails.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

run=$top/tools/lab/run

test_the_door_example_passes_and_repeats_exactly()
{
	local turn

	cp -R "$top/tools/lab/examples/door/." .
	for turn in first second; do
		"$run" --rig door.rig --repeatable --pytest --junit "$top/build/out/door.xml" -- -rP \
			>"$top/build/out/door-$turn.txt" || fail "$(<"$top/build/out/door-$turn.txt")"
	done
	expect_match 'errors="0" failures="0" skipped="0" tests="3"' "$(<"$top/build/out/door.xml")"
	expect_between 20 100 "$(grep -c ' pin ' "$top/build/out/door-first.txt")" 'traced edges'
	diff "$top"/build/out/door-{first,second}.txt
}

# plant_fails PATTERN [KEY=VALUE]: with the plant on standard input.
plant_fails()
{
	{ printf 'import os, fiplab\nplant = fiplab.Plant()\n' && cat && echo 'plant.run()'; } >bad.py
	{ cat "$top/tools/lab/rigs/default.rig" && printf '[plant bad]\nprogram = bad.py\n%s\n' "$2"; } \
		>bad.rig
	expect_failure 125 "$1" "$run" --rig bad.rig --no-load -- sleep 100
}

test_a_failed_assertion_ends_the_run_with_its_traceback()
{
	plant_fails 'said so.*bad.py", line 5, in check.*AssertionError: jammed
lab: the plant bad failed with exit status 1, at 50.000000 s$' <<-END
	def check():
	    print("said so")
	    assert False, "jammed"
	plant.after(50, check)
	END
}

test_a_crash_ends_the_run_with_its_traceback()
{
	plant_fails 'bad.py", line 3.*the plant bad died of SIGSEGV' <<<'os.kill(os.getpid(), 11)'
}

test_a_plant_that_hangs_is_shown_where_it_is()
{
	plant_fails 'bad.py", line 3.*the plant bad hangs: its turn took over 4s' 'timeout = 4s' \
		<<<'__import__("time").sleep(1000)'
}

test_a_plant_may_neither_leave_nor_stop_the_clock()
{
	plant_fails 'the plant bad exited, but has to wait' <<<'raise SystemExit'
	plant_fails 'the plant bad lets no time pass' <<-END
	def again():
	    plant.after(0, again)
	again()
	END
}

run_tests
