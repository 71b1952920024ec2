#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl's command line, and linking with libfip. None of it needs a board.
# lab: host
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_mistakes_are_named_and_exit_with_2()
{
	expect_failure 2 "^Usage" fipctl
	expect_failure 2 "dev list" fipctl dev
	expect_failure 2 "unknown object 'device'" fipctl device list
	expect_failure 2 "'dev' has no verb 'ls'" fipctl dev ls
	expect_failure 2 "too few arguments.*dev show DEVICE" fipctl dev show
	expect_failure 2 "too many arguments" fipctl dev list fip0
	expect_failure 2 "unknown option --jsno" fipctl --jsno dev list
	expect_failure 2 "unknown option --count" fipctl --count 1 dev list
	expect_failure 2 "unknown option --for" fipctl --for master dev list
	expect_failure 2 "--json takes no value" fipctl --json=1 dev list
	expect_failure 2 "--timeout needs a value" fipctl monitor --timeout
	expect_failure 2 "'5' needs a unit" fipctl monitor --timeout 5
	expect_failure 2 "--count: '0' is out of range" fipctl monitor --count 0
}

test_options_stand_anywhere_and_end_at_two_dashes()
{
	echo '[network]' >--json
	expect_equal true "$(fipctl --for master config --json check -- --json | jq .valid)"
}

test_config_check_reports_in_json_too()
{
	printf '[network]\nsped = 1M\n' >bad.ini
	fipctl --json config check bad.ini >out 2>err && fail "a bad file passed"
	expect_output '[false,2,"error"]' jq -c '[.valid, .problems[0].line, .problems[0].severity]' out
	expect_match "^bad.ini:2: error: .*did you mean 'speed'" "$(<err)"
}

test_config_check_names_files_that_it_cannot_use()
{
	touch empty.ini station.CNF
	expect_failure 2 "missing.ini: error: cannot read the file: No such" fipctl config check missing.ini
	expect_failure 2 "Is a directory" fipctl config check .
	expect_failure 2 "configures nothing" fipctl config check empty.ini
	expect_failure 2 "unpublished.*INI file" fipctl config check station.CNF
	expect_failure 2 "larger than 4 MiB" fipctl config check /dev/zero
}

test_hostile_text_stays_text()
{
	local name=$'a\e[2J\xff.ini'

	expect_failure 2 'a\\x1b\[2J\\xff.ini' fipctl config check "$name"
	fipctl --json config check "$name" 2>/dev/null | iconv -f UTF-8 -t UTF-8 >out || true
	expect_output '"a\u001b[2Jÿ.ini"' jq .file out
}

test_output_that_cannot_be_written_is_a_failure()
{
	expect_failure 1 "No space left" sh -c 'fipctl --help >/dev/full'
}

test_the_shared_library_exports_its_headers_and_no_more()
{
	expect_equal "$(cat "$top"/lib/include/fip/*.h | grep -v '^static\|^typedef' |
		grep -oP '^\w[^(]*\b\Kfip_\w+(?=\()' | sort)" \
		"$(nm -D --defined-only "$top/build/lib/libfip.so" | grep -oP ' T \K\w+' | sort)"
}

test_the_static_library_links_from_c_and_keeps_to_its_prefix()
{
	printf '#include <fip.h>\nint main(void) { struct fip_config *c;
		return fip_config_parse("x", "[arcnet]", 8, 0, 0, &c); }\n' >program.c
	# shellcheck disable=SC2046 # several flags
	cc -std=c99 -Wall -Werror -I"$top/lib/include" -I"$top/uapi" program.c \
		"$top/build/lib/libfip.a" $(pkg-config --libs libnl-genl-3.0) -lm
	./a.out
	nm -g --defined-only "$top/build/lib/libfip.a" >symbols
	expect_equal "" "$(grep -P ' [A-Z] (?!fip_)' symbols)"
}

run_tests
