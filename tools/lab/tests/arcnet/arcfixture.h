/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The fixture "ring": cards a and b as nodes 1 and 2. A test may leave no violation unclaimed. */
#ifndef LAB_TESTS_ARCFIXTURE_H
#define LAB_TESTS_ARCFIXTURE_H

#include "archost.h"
#include "kselftest_harness.h"

#ifndef RING_CONFIG
#define RING_CONFIG	ON_LINE
#endif

FIXTURE(ring) {
	struct testrig rig;
	struct fiplab_card *a;
	struct fiplab_card *b;
};

FIXTURE_SETUP(ring)
{
	ASSERT_TRUE(archost_open_ring(&self->rig, ARCHOST_RIG, RING_CONFIG));
	self->a = testrig_card(&self->rig, "a");
	self->b = testrig_card(&self->rig, "b");
}

FIXTURE_TEARDOWN(ring)
{
	EXPECT_EQ(0, self->rig.violations)
		TH_LOG("%s", self->rig.violation);
	testrig_close(&self->rig);
}

#define RUN(duration)		testrig_run(&self->rig, duration)
#define COUNTER(part, name)	testrig_counter(&self->rig, part, name)
#define AWAIT_IRQ(card, limit)	archost_await_irq(&self->rig, card, limit)
#define LABCTL(...)		ASSERT_EQ(0, testrig_labctl(&self->rig, __VA_ARGS__))

#endif
