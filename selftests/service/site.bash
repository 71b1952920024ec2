# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What the tests in this folder share.
# shellcheck source=selftests/lib.sh
. "${BASH_SOURCE[0]%/*}/../lib.sh"

# configure DEVICE...
configure()
{
	local device

	for device; do
		fipctl config apply "$device" "$here/site.ini"
	done
}

# stop NAME: as systemd stops a service.
stop()
{
	kill -TERM "${started[$1]}"
	finish "$1"
}

# ask FILTER FILE: jq on a whole log.
ask()
{
	jq -scr "$@"
}

# in_guest FUNCTION: runs it in a fresh guest, in the test's own folder.
in_guest()
{
	"$top/tools/lab/run" --rig "$here/site.rig" -- "$here/${0##*/}" "$1" "$scratch"
}

# For a test on the host that uses in_guest. It ends with: run_here_or_in_guest "$@"
run_here_or_in_guest()
{
	if (($#)); then
		scratch=$2
		run_test "$1"
	else
		# The guest can write only there.
		scratch_parent=$top/build/out run_tests
	fi
}
