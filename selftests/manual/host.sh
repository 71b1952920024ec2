#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The manual's examples that need no board, and its links.
# lab: host
# shellcheck source=selftests/manual/examples.bash
. "${0%/*}/examples.bash"

# replay PAGE HEADING: the commands of that session print what it shows.
replay()
{
	local line

	block "$@" >shown
	while IFS= read -r line; do
		[[ $line == '$ '* ]] || continue
		echo "$line"
		eval "${line#$ }" </dev/null 2>&1 || true
	done <shown >replayed
	diff shown replayed
}

test_formats()
{
	replay formats.md Formats
}

test_arbiter_programs()
{
	block arbiter-programs.md 'Arbiter programs' >bus.ini
	replay arbiter-programs.md Planning
	replay arbiter-programs.md Checking
	block arbiter-programs.md "The \`.ba\` file" >pump.ba
	expect_output '' fipctl ba check pump.ba
}

test_describing_a_bus()
{
	block configuration.md 'Describing a bus' >bus.ini
	expect_output '' fipctl config check bus.ini
	replay configuration.md NOSTAT
}

test_programs_build_in_a_checkout()
{
	cp lib/examples/binio-follow.c program.c
	try libfip.md libfip
	expect_failure 2 '^[Uu]sage' ./a.out

	block f403-api.md Porting >app.c
	eval "$(grep -m 1 '^ *cc ' "$top/Documentation/f403-api.md")"
	F403_IF_1=/nonexistent expect_failure 1 nonexistent build/app
}

test_qemu_takes_a_card_that_is_placed_by_hand()
{
	local command

	ln -s "$top/build/lab" build
	command=$(block lab.md 'In your own virtual machine' 2)
	printf 'info qtree\nquit\n' | eval "${command/.../-nodefaults -display none -monitor stdio -S}" >tree
	expect_output binio0 grep -aoP 'part = "\K\w+' tree
}

# anchors PAGE: as Markdown viewers make them from its headings.
anchors()
{
	sed -En 's/^#+ //p' "$1" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'
}

test_links_lead_somewhere()
{
	local page link file count=0

	for page in "$top"/README.md "$top"/Documentation/*.md; do
		while read -r link; do
			file=${page%/*}/${link%#*}
			[[ $link != '#'* ]] || file=$page
			[ -e "$file" ] || fail "$page: no file for $link"
			[[ $link != *'#'* ]] || anchors "$file" | grep -xFe "${link#*#}" >/dev/null ||
				fail "$page: no heading for $link"
			count=$((count + 1))
		done < <(grep -oP '\]\(\K(?!https?:)[^)]+' "$page" || true)
	done
	expect_between 100 9999 $count links
}

run_tests
