# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154
# For the tests that read recordings with our dissector.

# fields FILE FILTER FIELD...: a line for each frame that matches, with | between its fields.
fields()
{
	local field options=()

	for field in "${@:3}"; do
		options+=(-e "$field")
	done
	"$top/selftests/tshark-with" worldfip -r "$1" -Y "$2" \
		-T fields -E separator='|' "${options[@]}" 2>tshark.err || fail "$(<tshark.err)"
}

# A fault in the dissector itself is an expert note too.
expect_no_complaint()
{
	expect_output "" fields "$1" '_ws.malformed || _ws.expert' frame.number _ws.expert.message
}
