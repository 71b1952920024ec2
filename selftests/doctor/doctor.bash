# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# A command that the doctor is run through, to be another user.
as=()

# expect_findings [CHECK:SUBJECT...]: just these, in this order. The JSON is left in $report.
# Bash reads it, since jq is slow to start in the guest.
expect_findings()
{
	local found=() status=0 rest

	report=$("${as[@]}" fipctl --json doctor) || status=$?
	rest=$report
	while [[ $rest =~ \"check\":\"([^\"]+)\",\"severity\":\"[a-z]+\",\"subject\":\"([^\"]+)\" ]]; do
		found+=("${BASH_REMATCH[1]}:${BASH_REMATCH[2]}")
		rest=${rest#*"${BASH_REMATCH[0]}"}
	done
	expect_equal "$*" "${found[*]}" "$report"
	expect_equal $(($# > 0)) $status "the exit status"
}

# expect_said REGEX...: the latest report matches each.
expect_said()
{
	local regex

	for regex; do
		expect_match "$regex" "$report"
	done
}

# Runs the commands of the latest report, as root.
follow_advice()
{
	local rest=$report commands

	expect_said '"commands":\["'
	while [[ $rest =~ \"commands\":\[\"([^]]+)\"\] ]]; do
		rest=${rest#*"${BASH_REMATCH[0]}"}
		commands=${BASH_REMATCH[1]//'","'/$'\n'}
		eval "${commands//sudo /}"
	done
}

# unbind ADDRESS
unbind()
{
	echo "$1" >"/sys/bus/pci/devices/$1/driver/unbind"
}
