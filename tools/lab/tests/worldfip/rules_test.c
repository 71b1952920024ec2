// SPDX-License-Identifier: GPL-2.0-or-later
/* Each case breaks one rule of the MICROFIP card, and must draw that one violation. */
#include "kselftest_harness.h"

#include "bench.h"

#define READ		0x100
#define SECOND_CHIP	512

struct access {
	unsigned int offset;
	unsigned int value;	/* or READ */
};

struct misuse {
	const char *rule;
	enum { JUST_RESET, PREPARED, STARTED } stage;
	size_t count;
	struct access accesses[3];
};

static const struct misuse misuses[] = {
	{ "reset-wait", STARTED, 2, { { RESET }, { STADR, READ } } },
	{ "undescribed", STARTED, 1, { { 0x88, READ } } },
	{ "undescribed", STARTED, 1, { { 0xab } } },
	{ "undescribed", STARTED, 1, { { 0xc0, READ } } },
	{ "direction", STARTED, 1, { { RESET, READ } } },
	{ "direction", STARTED, 1, { { MSGSA } } },
	{ "direction", STARTED, 1, { { RXDMSG } } },
	{ "direction", STARTED, 2, { { CONFD, 0x96 }, { 0x10 } } },
	{ "reserved-bits", STARTED, 1, { { CONFA, 0x0c } } },
	{ "reserved-bits", PREPARED, 1, { { CONFC, 0x2d } } },
	{ "reserved-bits", PREPARED, 1, { { CONFC, 0x2b } } },
	{ "start", JUST_RESET, 1, { { CONFD, 0x80 } } },
	{ "start", PREPARED, 2, { { ARCNL, 0x01 }, { CONFD, 0x80 } } },
	{ "start", PREPARED, 2, { { CONFC, 0x39 }, { CONFD, 0x80 } } },
	{ "start", STARTED, 2, { { SECOND_CHIP + STADR, 9 }, { SECOND_CHIP + CONFD, 0x80 } } },
	{ "layout", PREPARED, 2, { { COBMPS, 0x21 }, { CONFD, 0x80 } } },
	{ "layout", PREPARED, 2, { { COBMPS, 0x2f }, { CONFD, 0x80 } } },
	{ "layout", PREPARED, 2, { { COBMPS, 0x10 }, { CONFD, 0x80 } } },
	{ "layout", STARTED, 2, { { SECOND_CHIP + COBMPS, 0x11 }, { SECOND_CHIP + CONFD, 0x80 } } },
	{ "running", STARTED, 1, { { CONFC, 0x09 } } },
	{ "running", STARTED, 1, { { COBMPS + 1, 0x19 } } },
	{ "running", STARTED, 2, { { CONFD, 0x06 }, { DATIDT } } },
	{ "selection", STARTED, 1, { { 0x18 } } },
	{ "read-enabled", STARTED, 2, { { CONFD, 0x96 }, { 0x10, READ } } },
	{ "unwritten", STARTED, 2, { { 0x08 }, { COBMPS, 0x11 } } },
	{ "unwritten", STARTED, 1, { { CONFB, 0xf1 } } },
	{ "unwritten", PREPARED, 2, { { CONFB, 0xf1 }, { CONFD, 0x80 } } },
	{ "irq-sequence", STARTED, 3, { { IRQSA }, { IRQSA, READ }, { IRQSA, READ } } },
	{ "message", STARTED, 1, { { MSCOT, 5 } } },
	{ "message", STARTED, 1, { { MSCOT, 129 } } },
	{ "message", STARTED, 1, { { CONFA, 0x08 } } },
	{ "message", STARTED, 3, { { MSCOT, 6 }, { CONFA, 0x08 }, { TXDMSG } } },
	{ "message", STARTED, 1, { { RXDMSG, READ } } },
	{ "message", STARTED, 2, { { SECOND_CHIP + MSCOT, 6 }, { SECOND_CHIP + CONFA, 0x08 } } },
};

FIXTURE(rules)
{
	struct testrig rig;
	struct host host;
};

#define RIG	BUS CARD(1) "chips = 2\n" CARD(2) "allow = width\n"

FIXTURE_SETUP(rules)
{
	OPEN(RIG);
	host_attach(&self->host, &self->rig, "fip1", 0);
}

FIXTURE_TEARDOWN(rules)
{
	testrig_close(&self->rig);
}

static void set_the_stage(struct host *host, const struct misuse *misuse)
{
	struct host second;

	host_attach(host, host->rig, "fip1", 0);
	host_attach(&second, host->rig, "fip1", 1);
	memset(second.setup.cobmps, 0, sizeof(second.setup.cobmps));
	host_prepare(&second);
	if (misuse->stage == PREPARED)
		host_prepare(host);
	else if (misuse->stage == STARTED)
		host_start(host);
}

TEST_F(rules, each_misuse_is_reported_once)
{
	for (size_t i = 0; i < ARRAY_SIZE(misuses); i++) {
		const struct misuse *misuse = &misuses[i];

		testrig_close(&self->rig);
		OPEN(RIG);
		set_the_stage(&self->host, misuse);
		for (size_t step = 0; step < misuse->count; step++) {
			const struct access *access = &misuse->accesses[step];

			EXPECT_CLEAN();
			if (access->value == READ)
				host_get(&self->host, access->offset);
			else
				host_put(&self->host, access->offset, access->value);
		}
		EXPECT_TRUE(self->rig.violations == 1 && strstr(self->rig.violation, misuse->rule))
			TH_LOG("case %zu: %u, %s", i, self->rig.violations, self->rig.violation);
	}
}

TEST_F(rules, a_reset_takes_40_clocks)
{
	host_put(&self->host, RESET, 0);
	RUN(999);
	host_get(&self->host, STADR);
	EXPECT_EQ(1, self->rig.violations);
	RUN(1);
	host_get(&self->host, STADR);
	EXPECT_EQ(1, self->rig.violations);
}

TEST_F(rules, a_locked_variable_must_be_left_alone)
{
	host_start(&self->host);
	LABCTL("fip1 lock 4 1ms");
	EXPECT_EQ(0x04, host_get(&self->host, MPSSA));
	host_write(&self->host, 2, 0);
	EXPECT_CLEAN();
	host_write(&self->host, 4, 0);
	EXPECT_EQ(8 + 1, self->rig.violations);
	EXPECT_NE(NULL, strstr(self->rig.violation, "locked"));
}

TEST_F(rules, a_rig_can_allow_a_rule)
{
	fiplab_card_read(testrig_card(&self->rig, "fip2"), 0, CONFA, 4);
	EXPECT_CLEAN();
	fiplab_card_read(self->host.card, 0, CONFA, 4);
	EXPECT_NE(NULL, strstr(self->rig.violation, "width"));
}

TEST_HARNESS_MAIN
