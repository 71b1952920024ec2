#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host-per-kernel
# kernels: 6.12 latest rt
# The tests of ioctls and of netlink, as 32-bit programs on the 64-bit kernel.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

test_ioctls_and_netlink()
{
	local programs=(build/tests/selftests/requests/{ioctls,netlink}-32)

	cd "$top"
	make -s "${programs[@]}"
	expect_match 'Class: +ELF32' "$(readelf -h "${programs[0]}")"
	tools/lab/run -- sh -c "${programs[0]} && ${programs[1]} -T no_notification_holds_stale_memory"
}

run_tests
