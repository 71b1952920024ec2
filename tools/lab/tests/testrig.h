/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A rig on the host, for the models' unit tests. */
#ifndef LAB_TESTS_TESTRIG_H
#define LAB_TESTS_TESTRIG_H

#include "sim/card.h"

struct testrig {
	struct fiplab_rig *rig;
	char *error;		/* why testrig_open() failed */
	unsigned int violations;
	char violation[256];	/* the latest */
	char *out;		/* what the latest testrig_labctl() printed */
	char *err;
};

/* Builds a rig from the text of a rig file. testrig_close() follows either result. */
bool testrig_open(struct testrig *test, const char *rig_text);
void testrig_close(struct testrig *test);

/* Plugs the card in and resets it the first time. Its line is card->irq_raised. */
struct fiplab_card *testrig_card(struct testrig *test, const char *name);

uint64_t testrig_now(const struct testrig *test);
void testrig_run(struct testrig *test, uint64_t duration);

/* Runs labctl's arguments, split at spaces, and returns its exit status. */
int testrig_labctl(struct testrig *test, const char *format, ...) __printf(2, 3);

/* One line of "labctl PART stats", or UINT64_MAX if there is none. */
uint64_t testrig_counter(struct testrig *test, const char *part, const char *counter);

#endif
