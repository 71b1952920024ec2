/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A card that has powered up, in an empty directory. A violation fails the test unless expected. */
#ifndef F403_TESTS_FIXTURE_H
#define F403_TESTS_FIXTURE_H

#include "host.h"
#include "kselftest_harness.h"

/* The one file that a test may make. */
#define HOST_FILE	"file"

FIXTURE(f403) {
	struct host host;
	char directory[32];
};

FIXTURE_SETUP(f403)
{
	snprintf(self->directory, sizeof(self->directory), "/tmp/f403-test-XXXXXX");
	ASSERT_NE(NULL, mkdtemp(self->directory));
	ASSERT_EQ(0, chdir(self->directory));
	ASSERT_TRUE(f403_open(&self->host, ""));
}

FIXTURE_TEARDOWN(f403)
{
	EXPECT_EQ(0, self->host.test.violations) TH_LOG("%s", self->host.test.violation);
	f403_close(&self->host);
	unlink(HOST_FILE);
	rmdir(self->directory);
}

/* Swaps the card for one with these rig keys. */
#define RIG(keys)	ASSERT_TRUE((f403_close(&self->host), f403_open(&self->host, keys)))

#define EXPECT_CALL(expected, instance, function, payload) \
	EXPECT_STREQ(expected, f403_call(&self->host, instance, function, payload))
#define EXPECT_LAB(expected, arguments)	EXPECT_STREQ(expected, f403_lab(&self->host, arguments))
#define LAB(arguments)			ASSERT_STREQ("", f403_lab(&self->host, arguments))
#define WAIT(duration)			f403_wait(&self->host, duration)
#define START(instance, ...) \
	ASSERT_TRUE(f403_start(&self->host, instance, (struct group_setup){ __VA_ARGS__ }))

#define EXPECT_ACK(request, ack)	EXPECT_STREQ(ack, f403_exchange(&self->host, request))
#define EXPECT_VIOLATION(rule)		EXPECT_TRUE(f403_violated(&self->host, rule))

#endif
