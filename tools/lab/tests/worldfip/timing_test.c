// SPDX-License-Identifier: GPL-2.0-or-later
/* Times on the wire, at every speed and framing, against the standard's formulas. */
#include "fixture.h"

FIXTURE(line)
{
	struct testrig rig;
	struct host sender;
	struct host receiver;
};

FIXTURE_VARIANT(line)
{
	const char *speed;
	uint64_t bit;
	uint8_t code;
	uint16_t arcn;
	uint64_t turnaround;	/* the master's */
	uint64_t silence;
	bool nfc;
};

#define SLOW	"31.25k", 32000, 0, 0x0440, 640 * USEC, 4160 * USEC
#define MEDIUM	"1M", 1000, 1, 0x0402, 20 * USEC, 150 * USEC
#define FAST	"2.5M", 400, 2, 0x0001, 16 * USEC, 100 * USEC

FIXTURE_VARIANT_ADD(line, slow_iec) { SLOW, false };
FIXTURE_VARIANT_ADD(line, medium_iec) { MEDIUM, false };
FIXTURE_VARIANT_ADD(line, fast_iec) { FAST, false };
FIXTURE_VARIANT_ADD(line, slow_nfc) { SLOW, true };
FIXTURE_VARIANT_ADD(line, medium_nfc) { MEDIUM, true };
FIXTURE_VARIANT_ADD(line, fast_nfc) { FAST, true };

static void start(struct host *host, const FIXTURE_VARIANT(line) * variant, unsigned int code)
{
	host->setup.confc = code << 5 | (variant->nfc ? 0 : 0x08) | variant->code;
	host->setup.arcn = variant->arcn;
	host_start(host);
}

FIXTURE_SETUP(line)
{
	OPEN(BUS MASTER CARD(1) CARD(2));
	LABCTL("bus speed %s", variant->speed);
	LABCTL("bus framing %s", variant->nfc ? "nfc" : "iec");
	host_attach(&self->sender, &self->rig, "fip1", 0);
	host_attach(&self->receiver, &self->rig, "fip2", 0);
}

FIXTURE_TEARDOWN(line)
{
	EXPECT_COUNTER(0, "bus", "collisions");
	EXPECT_CLEAN();
	testrig_close(&self->rig);
}

/* From the start of the identifier's frame to the start of the next. */
static uint64_t transaction_time(struct testrig *rig, const char *identifier)
{
	struct bench_frame frames[2];

	testrig_labctl(rig, "master poll 1s %s 9000", identifier);
	testrig_labctl(rig, "master start now");
	testrig_run(rig, 200 * MSEC);
	testrig_labctl(rig, "master stop");
	testrig_run(rig, 10 * MSEC);
	return bench_frames(rig, "type=ID", frames, 2) == 2 ? frames[1].start - frames[0].start : 0;
}

TEST_F(line, variables)
{
	for (unsigned int blocks = 1; blocks <= 15; blocks += 7) {
		uint64_t field = 8 * blocks + 3;

		memset(self->sender.setup.cobmps, 0, sizeof(self->sender.setup.cobmps));
		self->sender.setup.cobmps[6] = blocks << 4 | 1;
		start(&self->sender, variant, 0);
		host_write(&self->sender, 6, 0);
		EXPECT_EQ(((variant->nfc ? 106 : 112) + 8 * field + 10) * variant->bit +
			  variant->turnaround, transaction_time(&self->rig, "0601"));
	}
}

TEST_F(line, turnaround_codes)
{
	for (unsigned int code = 0; code < 8; code++) {
		uint64_t expected = (10 + 10 * code) * variant->bit;
		struct bench_frame frames[2];

		start(&self->sender, variant, code);
		transaction_time(&self->rig, "1401");
		ASSERT_EQ(2, bench_frames(&self->rig, "id=1401", frames, 2));
		EXPECT_EQ(code == 7 && !variant->code ? 64 * USEC : expected,
			  frames[1].start - frames[0].end);
	}
}

TEST_F(line, silence_codes)
{
	LABCTL("master timing 0 10ms");
	for (unsigned int code = 0; code < 8; code++) {
		uint64_t expected = (code == 7 ? 250 : 90 + 20 * code) * variant->bit;
		struct bench_frame frames[2];

		self->sender.setup.confd = code << 1;
		start(&self->sender, variant, 0);
		host_send(&self->sender, 0x000300, 0, true);
		transaction_time(&self->rig, "msg:0601");
		ASSERT_EQ(2, bench_frames(&self->rig, "type=RP_MSG", frames, 2));
		EXPECT_EQ(code == 7 && !variant->code ? 480 * USEC : expected,
			  frames[1].start - frames[0].end);
	}
}

TEST_F(line, an_identifier_that_nobody_answers)
{
	EXPECT_EQ((variant->nfc ? 61 : 64) * variant->bit + variant->silence,
		  transaction_time(&self->rig, "0601"));
}

TEST_F(line, messages)
{
	unsigned int code = variant->turnaround / variant->bit / 10 - 1;

	start(&self->sender, variant, code);
	start(&self->receiver, variant, code);
	for (uint64_t length = 0; length <= 122; length += 61) {
		host_send(&self->sender, 0x000200, length, false);
		EXPECT_EQ(((variant->nfc ? 199 : 208) + 8 * length) * variant->bit +
			  3 * variant->turnaround, transaction_time(&self->rig, "msg:0601"));
		host_receive(&self->receiver);

		host_send(&self->sender, 0x000200, length, true);
		EXPECT_EQ(((variant->nfc ? 244 : 256) + 8 * length) * variant->bit +
			  4 * variant->turnaround, transaction_time(&self->rig, "msg:0601"));
		EXPECT_EQ(3 * (6 + length) - 1, strlen(host_receive(&self->receiver)));
	}
}

static uint64_t request_to_answer_end(struct testrig *rig, const char *speed, const char *id)
{
	struct bench_frame frames[3];

	testrig_labctl(rig, "bus speed %s", speed);
	transaction_time(rig, id);
	return bench_frames(rig, "", frames, 3) == 3 ? frames[1].end - frames[0].start : 0;
}

/* From simulations of CERN's design. */
TEST_F(worldfip, nanofip_transactions)
{
	OPEN(BUS MASTER "[nanofip nano]\naddress = 5a\nlength = 124\n");
	EXPECT_EQ(182 * USEC, request_to_answer_end(&self->rig, "1M", "145a"));
	EXPECT_EQ(5856 * USEC, request_to_answer_end(&self->rig, "31.25k", "145a"));
	EXPECT_EQ(467900, request_to_answer_end(&self->rig, "2.5M", "065a"));
}

static char *rig_of_255_stations(void)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	fputs(BUS MASTER "period = 100ms\npoll =", out);
	for (int address = 1; address <= 255; address++)
		fprintf(out, " 06%02x", address);
	for (int address = 1; address <= 255; address++) {
		if (address % 2)
			fprintf(out, "\n[nanofip s%d]\nlength = 2\nnostat = yes\n", address);
		else
			fprintf(out, "\n[microfip-agent s%d]\n", address);
		fprintf(out, "address = %x\n", address);
	}
	fclose(out);
	return text;
}

TEST_F(worldfip, a_bus_of_255_stations)
{
	struct bench_frame first, last;
	char *text = rig_of_255_stations();

	OPEN(text);
	free(text);
	for (int address = 1; address <= 255; address++)
		LABCTL(address % 2 ? "s%d write 00 %02x" : "s%d drive b %02x", address, address);
	RUN(300 * MSEC);
	for (int address = 1; address <= 255; address++) {
		LABCTL("master read 06%02x", address);
		EXPECT_EQ(address, strtol(self->rig.out + strlen("00 "), NULL, 16));
	}
	EXPECT_COUNTER(3 * 255, "bus", "rp_dat");
	EXPECT_COUNTER(0, "bus", "collisions");
	EXPECT_COUNTER(0, "master", "overruns");

	ASSERT_EQ(1, bench_frames(&self->rig, "type=ID id=0601", &first, 1));
	ASSERT_EQ(1, bench_frames(&self->rig, "type=ID id=06ff", &last, 1));
	EXPECT_EQ((254 * (112 + 8 * 5 + 20) + 127 * (14 + 20)) * USEC, last.start - first.start);
}

TEST_HARNESS_MAIN
