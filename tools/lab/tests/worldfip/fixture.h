/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The fixture of the tests that each open a rig of their own. */
#ifndef LAB_TESTS_WORLDFIP_FIXTURE_H
#define LAB_TESTS_WORLDFIP_FIXTURE_H

#include "kselftest_harness.h"

#include "bench.h"

FIXTURE(worldfip)
{
	struct testrig rig;
	struct host host;
	struct host sender;
	struct host receiver;
};

FIXTURE_SETUP(worldfip)
{
}

FIXTURE_TEARDOWN(worldfip)
{
	testrig_close(&self->rig);
}

#endif
