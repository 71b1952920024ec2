#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The man pages and the completion keep up with fipctl, libfip and the lab.
# lab: host
# shellcheck source=selftests/manual/complete.bash
. "${0%/*}/complete.bash"

man=$top/Documentation/man

# page NAME: as text, with each paragraph on one line.
page()
{
	groff -man -Tascii -P-cbou -rLL=2000n "$man/$1"
}

commands()
{
	fipctl --help | grep -oP '^  \K[a-z]+( [a-z]+(?= |$))?'
}

# options_of [OBJECT [VERB]]
options_of()
{
	fipctl "$@" --help | grep -oP '^  \K--[a-z-]+'
}

# example PAGE: its first example.
example()
{
	sed -n '/^\.EX/,/^\.EE/{p;/^\.EE/q}' "$man/$1" | sed '/^\.E[XE]/d; s/\\&//; s/\\-/-/g; s/\\e/\\/g'
}

test_pages_format_without_warnings()
{
	local file

	for file in "$man"/*; do
		expect_equal "" "$(groff -man -ww -z -Tutf8 -rLL=78n "$file" 2>&1)" groff
		expect_output "" mandoc -Tlint -Wwarning "$file"
	done
}

test_each_command_stands_in_the_page_with_its_options()
{
	local text common command entry option own

	text=$(page fipctl.1)
	common=$(options_of)
	for option in $common; do
		expect_match $'\n'" {7}${option}[ ,"$'\n]' "$text"
	done
	expect_between 35 99 "$(commands | wc -l)" commands
	while read -r command; do
		entry=$(grep -m 1 -E "^ {7}$command( |$)" <<<"$text") || fail "no '$command' in fipctl.1"
		# shellcheck disable=SC2086 # an object and its verb
		own=$(options_of $command | grep -vxFe "$common" | sort | xargs || true)
		expect_equal "$own" "$(grep -oP -- '--[a-z-]+' <<<"$entry" | sort | xargs || true)" \
			"the options of '$command' in fipctl.1"
	done < <(commands)
}

test_each_command_has_help_and_completes_with_its_options()
{
	local command

	while read -r command; do
		# shellcheck disable=SC2086 # an object and its verb
		{
			expect_match "^Usage: fipctl .OPTIONS. $command" "$(fipctl $command --help)"
			expect_output "$(options_of $command | xargs)" offers "$command --"
		}
		expect_output "${command#* }" offers "$command"
	done < <(commands)
}

test_the_lab_page_has_just_the_launchers_options()
{
	"$top/tools/lab/run" --help | grep -oP '^  (-h, )?\K--[a-z-]+' | sort >offered
	expect_between 9 99 "$(wc -l <offered)" options
	page fip-lab.1 | sed -n '/^OPTIONS/,/^EXIT/p' | grep -oP '^ {7}\K--[a-z-]+' | sort >documented
	diff offered documented
}

test_choices_and_files_complete()
{
	touch station.ini
	expect_output 'check apply show' offers '--timeout 1s --json config '
	expect_output 'microfip master' offers 'config check --for '
	expect_output station.ini offers 'config check --for master st'
	expect_output station.ini offers 'capture fip0 st'
	expect_output '1 2 both' offers 'medium reset fip0 '
	expect_output '' offers 'medium reset fip0 both '
	expect_output 'direction= debounce=' offers 'io config binio0 1.1 d'
	expect_output output offers 'io config binio0 1.1 direction=o'
	expect_output '0 1' offers 'io set binio0 1.1=1 horn='
	expect_output '' offers 'nonsense '
}

test_the_library_page_has_just_the_exported_functions()
{
	nm -D --defined-only "$top/build/lib/libfip.so" | grep -oP ' T \K\w+' | sort >exported
	page libfip.3 | sed -n '/^FUNCTIONS/,/^EXAMPLES/p' | grep -oP '\bfip_\w+(?=\(\))' | sort -u >documented
	diff exported documented
}

# The parser's own keys are the strings that it asks the INI reader for.
test_the_configuration_page_has_each_key()
{
	local key text keys

	text=$(page fip-config.5)
	keys=$(grep -oP '\] \K\w+(?=: a key)' "$top/selftests/interfaces/records/config.txt")
	expect_between 40 999 "$(wc -l <<<"$keys")" keys
	for key in $keys; do
		grep -qE "^ {7}(\w+, )?$key\b" <<<"$text" || fail "no key '$key' in fip-config.5"
	done
}

test_the_examples_are_good()
{
	example fip-config.5 >example.ini
	expect_equal '["worldfip","binio","arcnet"]' "$(fipctl --json config check example.ini | jq -c .kinds)"
	example libfip.3 >example.c
	cc -Wall -Werror -I"$top/lib/include" -I"$top/uapi" example.c -L"$top/build/lib" -lfip
}

run_tests
