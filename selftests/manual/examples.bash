# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# block PAGE HEADING [N]: the first block of code after that heading of the manual, or the Nth.
block()
{
	local line is_inside=0 is_past_heading=0 number=0 text=

	while IFS= read -r line; do
		if [[ $line == '```'* ]]; then
			is_inside=$((!is_inside))
			number=$((number + is_inside * is_past_heading))
		elif ((is_inside && number == ${3:-1})); then
			text+=$line$'\n'
		elif ((!is_inside)) && [[ $line == '#'*"# $2"* || $line == "# $2"* ]]; then
			is_past_heading=1
		fi
	done <"$top/Documentation/$1"
	echo -n "${text:?no example under \"$2\" in $1}"
}

# try PAGE HEADING [N]: each command of that block succeeds. What they print is left in $printed.
try()
{
	local commands

	commands=$(block "$@")
	commands=$(grep -v 'until Ctrl-C$' <<<"$commands")
	eval "$commands" >printed
	wait
	printed=$(<printed)
	tried=$commands
}

# expect_shown TEXT...: the latest block has printed each as a line, and shows it in a comment.
expect_shown()
{
	local text

	for text; do
		expect_match $'(^|\n)'"$text"$'(\n|$)' "$printed"
		expect_match "# $text"$'(\n|$)' "$tried"
	done
}

# The examples are typed in the top of a checkout.
setup()
{
	mkdir -p build/out
	ln -s "$top"/{lib,tools,uapi} .
	ln -s "$top/build/lib" build
}
