#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# tools/lab/setup, with stand-ins for the programs that would change the machine.
# lab: host
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

# in_setup CODE: runs shell code beside set-up's own functions, with a cache of its own.
in_setup()
{
	FIP_CACHE=$PWD/cache bash -euo pipefail -c ". '$top/tools/lab/provision/common.sh'
		. '$top/tools/lab/provision/packages.sh'; $1"
}

test_another_system_is_told_what_it_needs()
{
	printf 'ID=fedora\nVERSION_ID=40\n' >os-release
	export FIP_OS_RELEASE=$PWD/os-release
	expect_failure 1 "needs Debian 12.*libjson-c-dev" "$top/tools/lab/setup"
	expect_failure 125 "needs Debian 12" "$top/tools/lab/run" -- true
	"$top/tools/lab/setup" packages tools
}

test_missing_packages_are_listed_and_installed_with_sudo()
{
	in_setup 'packages_of() { echo make; echo not-a-real-package; }
		id() { echo 1000; }
		sudo() { echo "sudo $*" >>calls; }
		install_packages lab' 2>errors
	expect_equal "setup: installing the missing packages: not-a-real-package" "$(<errors)"
	expect_match "apt-get .* install not-a-real-package$" "$(<calls)"
}

test_an_interrupted_step_starts_afresh_and_a_finished_one_stays()
{
	# shellcheck disable=SC2016 # for the inner shell
	in_setup 'half() { touch half; kill -KILL $BASHPID; }; once step half' 2>/dev/null &&
		fail "the step was not interrupted"
	[ -e cache/step/half ]
	in_setup 'once step touch whole'
	in_setup 'once step touch again'
	expect_output whole ls cache/step
}

test_the_private_sources_repeat_the_machines_debian_entries()
{
	in_setup 'apt-get() { printf "%s\n" "file:/a/ bookworm main" "file:/a/ bookworm non-free" \
		"file:/b/ bookworm-security main" "file:/c/ nodistro main"; }
		derive_apt_sources' | cut -d ' ' -f 1,3,4 >sources
	expect_equal "deb file:/a/ bookworm,deb-src file:/a/ bookworm,deb file:/b/ bookworm-security,deb-src file:/b/ bookworm-security" \
		"$(paste -sd , sources)"
}

test_the_runner_fails_what_ends_early_or_badly()
{
	unset FIP_TEST_FILTER
	expect_output "1/0 1/1 1/1 1/1 0/1 0/1 0/1 0/0" /usr/bin/python3 -B -c "import sys
sys.path.insert(0, '$top/selftests')
from runner import judge
cases = [('1..1\nok 1 a', 0), ('1..2\nok 1 a\nnot ok 2 b', 0), ('1..2\nok 1 a', 0),
         ('1..1\nok 1 a', 125), ('', 0), ('1..0', 0), ('1..0 # SKIP all', 0),
         ('1..1\nok 1 a # XFAIL', 0)]
print(*(f'{t.passed}/{len(t.failed)}' for t in (judge(*case) for case in cases)))"
}

run_tests
