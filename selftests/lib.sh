# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Shell selftests: source this file, define functions named test_*, and call
# run_tests. Each runs in a subshell with "set -e", in an empty directory, after
# the function "setup" if there is one. The results come out as KTAP.

top=$(readlink -f "${BASH_SOURCE[0]%/*}/..")
# The test's own folder, and the programs built from its helpers/*.c.
here=$(readlink -f "${0%/*}")
export helpers=$top/build/tests/selftests/${here##*/}/helpers
PATH=$top/build/bin:$PATH

fail()
{
	echo "$*" >&2
	exit 1
}

# Only for a missing prerequisite.
skip()
{
	echo "$*" >"$scratch/.skip"
	exit 4
}

need_reference_data()
{
	[ -n "${FIP_REFERENCE_DATA-}" ] || skip "FIP_REFERENCE_DATA is not set"
}

# expect_equal EXPECTED ACTUAL [WHAT]
expect_equal()
{
	[ "$1" = "$2" ] || fail "${3:+$3: }expected '$1', got '$2'"
}

# expect_match REGEX TEXT
expect_match()
{
	[[ $2 =~ $1 ]] || fail "expected a match for '$1', got '$2'"
}

# expect_between LOW HIGH ACTUAL [WHAT]
expect_between()
{
	if ! [ "$3" -ge "$1" ] || ! [ "$3" -le "$2" ]; then
		fail "${4:+$4: }expected $1 to $2, got '$3'"
	fi
}

# expect_output TEXT COMMAND...: it succeeds and prints exactly TEXT.
expect_output()
{
	local output

	output=$("${@:2}") || fail "${*:2}: exit status $?"
	expect_equal "$1" "$output" "${*:2}"
}

# expect_failure STATUS REGEX COMMAND...: it exits with STATUS, and its stderr matches.
expect_failure()
{
	local message status=0

	message=$("${@:3}" 2>&1 >/dev/null) || status=$?
	expect_equal "$1" "$status" "${*:3} ($message): exit status"
	expect_match "$2" "$message"
}

# pause SECONDS: like sleep, without the cost of starting a program in the guest.
exec {silent_pipe}<> <(:)
pause()
{
	read -rt "$1" -u "$silent_pipe" || true
}

# eventually COMMAND...: it succeeds within $patience tries, 20 ms apart.
eventually()
{
	local tries=${patience:-250}

	while ((--tries > 0)); do
		("$@") >/dev/null 2>&1 && return
		pause 0.02
	done
	"$@" || fail "never succeeded: $*"
}

is_waiting()
{
	local call

	# read, poll, ioctl, select, recvfrom, recvmsg, pselect6 and ppoll on x86-64
	read -r call _ <"/proc/$1/syscall" &&
		[[ $call =~ ^(0|7|16|23|45|47|270|271)$ ]] &&
		[[ $(<"/proc/$1/stat") == *') S '* ]]
}

# start NAME COMMAND...: run it in the background, into NAME.out and NAME.err,
# and return once it waits for input. Its process ID is ${started[NAME]}.
declare -A started
start()
{
	"${@:2}" >"$1.out" 2>"$1.err" &
	started[$1]=$!
	eventually is_waiting "$!"
}

# finish NAME [STATUS]: wait for it to exit with STATUS, or 0.
finish()
{
	local status=0

	wait "${started[$1]}" || status=$?
	expect_equal "${2:-0}" "$status" "$1 ($(<"$1.err")): exit status"
}

# counter PART NAME: one line of "labctl PART stats".
counter()
{
	local name value

	while read -r name value; do
		[ "$name" != "$2" ] || { echo "$value" && return; }
	done < <(labctl "$1" stats)
	fail "$1 has no counter '$2'"
}

# pci_address DEVICE
pci_address()
{
	basename "$(readlink -f "/sys/class/fip/$1/device")"
}

# rebind DEVICE: unbind its board and bind it again, for a device in its first state.
rebind()
{
	local address driver

	address=$(pci_address "$1")
	driver=$(readlink -f "/sys/class/fip/$1/device/driver")
	echo "$address" >"$driver/unbind"
	echo "$address" >"$driver/bind"
}

end_jobs()
{
	local job

	for job in $(jobs -p); do
		kill -KILL "$job" 2>/dev/null || true
	done
	wait 2>/dev/null
}

run_test()
{
	set -eE -o pipefail
	trap 'echo "line $LINENO: $BASH_COMMAND: exit status $?" >&2' ERR
	trap end_jobs EXIT
	cd "$scratch"
	[ "$(type -t setup)" != function ] || setup
	"$1"
}

# FIP_TEST_FILTER, a regular expression, picks tests by name.
run_tests()
{
	local names name number=0 failures=0 scratch status

	mapfile -t names < <(grep -oP '^test_\w+(?=\(\))' "$0" | grep -E "${FIP_TEST_FILTER-}")
	echo "KTAP version 1"
	echo "1..${#names[@]}"
	for name in "${names[@]}"; do
		scratch=$(mktemp -d --tmpdir="${scratch_parent-}")
		(run_test "$name") >"$scratch/.log" 2>&1 </dev/null
		status=$?
		number=$((number + 1))
		if [ $status -eq 0 ]; then
			echo "ok $number ${name#test_}"
		elif [ -e "$scratch/.skip" ]; then
			echo "ok $number ${name#test_} # SKIP $(<"$scratch/.skip")"
		else
			sed 's/^/# /' "$scratch/.log"
			echo "not ok $number ${name#test_}"
			failures=$((failures + 1))
		fi
		rm -rf "$scratch"
	done
	[ $failures -eq 0 ]
}
