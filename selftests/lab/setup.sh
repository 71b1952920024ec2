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
	expect_failure 1 "needs Debian 12 or 13.*container.*libjson-c-dev" "$top/tools/lab/setup"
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

# on_debian VERSION: set-up takes this machine for that release.
on_debian()
{
	printf 'ID=debian\nVERSION_ID="%s"\n' "$1" >os-release
	export FIP_OS_RELEASE=$PWD/os-release FIP_CACHE=$PWD/cache
}

# entries FUNCTION SOURCE...: what it makes of a machine with these sources.
entries()
{
	in_setup "apt-get() { printf '%s\n' ${*@Q} | tail -n +2; }; $1" | cut -d ' ' -f 1,3,4 | paste -sd ,
}

test_the_private_sources_repeat_the_machines_debian_entries()
{
	local sources=("a: bookworm main" "a: bookworm non-free" "b: bookworm-security main"
		"c: nodistro main" "d: trixie main" "e: trixie-backports main")

	on_debian 12
	expect_output "deb a: bookworm,deb-src a: bookworm,deb b: bookworm-security,deb-src b: bookworm-security" \
		entries release_entries "${sources[@]}"
	expect_output "deb a: bookworm,deb b: bookworm-security,deb a: bookworm-backports" \
		entries entries_with_backports "${sources[@]}"
	on_debian 13
	expect_output "deb d: trixie,deb-src d: trixie" entries release_entries "${sources[@]}"
	expect_output "deb d: trixie,deb e: trixie-backports" entries entries_with_backports "${sources[@]}"
}

test_the_latest_kernel_is_the_newest_whole_one_of_the_ordinary_flavour()
{
	printf '%s\n' linux-{headers,image}-{amd64,6.1.0-9-amd64,7.4-amd64,7.3.11+deb13-{rt,cloud}-amd64} \
		linux-{headers,image}-{7.3.10,7.3.8,6.12.100}+deb13-amd64 linux-image-7.3.13+deb13-amd64 \
		linux-headers-7.3.12+deb13-{amd64,common} linux-image-7.3.12+deb13-amd64-unsigned >names
	expect_output 7.3.10+deb13-amd64 in_setup ". '$top/tools/lab/provision/kernel.sh'; newest_release <names"
}

test_each_release_has_its_own_kernels_and_cache()
{
	on_debian 12
	expect_output "6.1 6.12" "$top/tools/lab/setup" kernels
	expect_failure 1 "no kernel '5.4'; there are 6.1, 6.1-rt, 6.12, rt, latest, debug" \
		"$top/tools/lab/setup" kernel 5.4
	on_debian 13
	expect_output "6.12 latest" "$top/tools/lab/setup" kernels
	expect_failure 1 "filled on Debian 12, and this is Debian 13" "$top/tools/lab/setup" kernel 6.12
	rm -r cache
	expect_failure 1 "Debian 13 has no kernel '6.1'" "$top/tools/lab/setup" kernel 6.1
}

test_all_missing_libraries_are_named()
{
	mkdir programs
	expect_failure 1 "missing: no-such-one no-such-two$" \
		"$top/tools/build/need-libraries" no-such-one json-c no-such-two
	expect_failure 1 "pkg-config is missing.*json-c libpcap$" \
		env PATH="$PWD/programs" "$top/tools/build/need-libraries" json-c libpcap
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
