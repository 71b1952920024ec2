// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/microfip/cards.rig */
/* Speeds, framings, clocks, line drivers and cascades, and buses other than the default rig's. */
#include "stations.h"

#define CREOL		"[microfip]\nline_driver = creol\n"
#define NUM_SPEEDS	3

static const struct speed {
	const char *name;
	int64_t bit_ns;
	int last_turnaround;
	int last_silence;
} speeds[NUM_SPEEDS] = {
	{ "31.25k", 32000, 2, 15 }, { "1M", 1000, 80, 250 }, { "2.5M", 400, 80, 250 },
};

static void tune_bus(const char *speed, const char *framing, const char *poll)
{
	lab("bus0 speed %s", speed);
	lab("bus0 framing %s", framing);
	lab("master poll %s", poll);
}

STATION_TEST(each_speed_and_framing_on_both_clocks)
{
	for (int i = 0; i < 2 * NUM_SPEEDS; i++) {
		const char *speed = speeds[i / 2].name, *framing = i % 2 ? "nfc" : "iec";

		tune_bus(speed, framing, "100ms 0601 0602");
		ASSERT_OK(apply(self->fip0, "[network]\nspeed = %s\nframing = %s\n"
				VARIABLE(produced, 0601, 8) VARIABLE(consumed, 0602, 8),
				speed, framing));
		ASSERT_OK(apply(self->fip1, "[network]\nspeed = %s\nframing = %s\n" CREOL
				VARIABLE(produced, 0602, 8) VARIABLE(consumed, 0601, 8),
				speed, framing));
		ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(i), 8));
		ASSERT_OK(fip_var_write(self->fip1, 0x0602, ramp(i + 50), 8));

		EXPECT_TRUE(eventually(has_value(self->fip1, 0x0601, ramp(i), 8)));
		EXPECT_TRUE(eventually(has_value(self->fip0, 0x0602, ramp(i + 50), 8)));
		ASSERT_OK(send_to(self->fip0, 0x0002, 10 + i, FIP_MSG_ACKNOWLEDGED));
		ASSERT_OK(send_to(self->fip1, 0x0001, 20 + i, FIP_MSG_ACKNOWLEDGED));
		EXPECT_EQ(20 + i, receive_length(self->fip0, PATIENCE));
		/* The first after a reset is the subject of a test below. */
		if (!i)
			EXPECT_EQ(10, receive_length(self->fip1, PATIENCE));
	}
}

/* From the end of one frame to the start of the next, among the last few with @filter. */
static int64_t gap_on_wire(const char *filter, const char *first, const char *second)
{
	char *rest = (char *)labctl("bus0 frames 4 %s", filter), *line;
	int64_t previous_end = 0, gap = -1;

	while ((line = strsep(&rest, "\n"))) {
		int64_t start = strtoll(line, &line, 10), end = strtoll(line, &line, 10);

		if (previous_end && strstr(line, second))
			gap = start - previous_end;
		previous_end = strstr(line, first) ? end : 0;
	}
	return gap;
}

STATION_TEST(each_turnaround_and_silence)
{
	for (int i = 0; i < 8 * NUM_SPEEDS; i++) {
		const struct speed *speed = &speeds[i / 8];
		int code = i % 8;
		int turnaround = code < 7 ? 10 + 10 * code : speed->last_turnaround;
		int silence = code < 7 ? 90 + 20 * code : speed->last_silence;

		if (!code)
			tune_bus(speed->name, "iec", "20ms 0601");
		ASSERT_OK(apply(self->fip0,
				"[network]\nspeed = %s\nturnaround = %ldns\nsilence = %ldns\n"
				VARIABLE(produced, 0601, 8), speed->name,
				turnaround * speed->bit_ns, silence * speed->bit_ns));
		ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(i), 8));
		sleep_ns(5 * CYCLE);
		EXPECT_EQ(turnaround * speed->bit_ns, gap_on_wire("id=0601", "ID_DAT", "RP_DAT"));
		EXPECT_EQ(code, strtoul(lab_field("fip0 registers", "confd"), NULL, 16) >> 1 & 7);
	}
}

/* Nobody acknowledges, so the card waits for its silence time and then ends the exchange. */
STATION_TEST(each_silence_shows_on_the_wire)
{
	tune_bus("1M", "iec", "20ms msg:0601");
	lab("master timing 0 400us");
	for (int code = 0; code < 8; code++) {
		int silence_us = code < 7 ? 90 + 20 * code : 250;

		ASSERT_OK(apply(self->fip0, "[network]\nsilence = %dus\n", silence_us));
		EXPECT_EQ(-EHOSTUNREACH, send_to(self->fip0, 0x0077, 1, FIP_MSG_ACKNOWLEDGED));
		EXPECT_EQ(silence_us * USEC, gap_on_wire("from=fip0", "RP_MSG_ACK", "RP_FIN"));
	}
	lab("master timing 0 0");
}

static int port_b(struct fip_device *device)
{
	uint8_t value;

	return fip_port_get(device, FIP_PORT_B, &value) ?: value;
}

STATION_TEST(the_port_filter_holds_a_new_level_back)
{
	ASSERT_OK(apply(self->fip0, "[microfip]\nport_filter = 0\n"));
	lab("fip0 drive b 11");
	EXPECT_EQ(0x11, port_b(self->fip0));

	ASSERT_OK(apply(self->fip0, "[microfip]\nport_filter = 10ms\n"));
	sleep_ns(CYCLE);
	lab("fip0 drive b 22");
	EXPECT_EQ(0x11, port_b(self->fip0));
	sleep_ns(10 * MSEC);
	EXPECT_EQ(0x22, port_b(self->fip0));
}

STATION_TEST(the_card_tells_what_it_has)
{
	struct fip_station_info info;
	struct fip_media media;

	ASSERT_OK(fip_station_get_info(self->fip0, &info));
	EXPECT_EQ(4, info.chips);
	EXPECT_EQ(40000000, info.clock_hz);
	ASSERT_OK(fip_station_get_info(self->fip1, &info));
	EXPECT_EQ(3, info.chips);
	EXPECT_EQ(20000000, info.clock_hz);

	ASSERT_OK(apply(self->fip1, CREOL));
	ASSERT_OK(fip_media_get(self->fip1, &media));
	EXPECT_EQ(FIP_MEDIUM_UNKNOWN, media.state[0]);
}

STATION_TEST(four_chips_are_filled_to_the_last_block)
{
	/* Taking the first chip that has room would not fit these. */
	static const uint8_t lengths[] = { 40, 64, 16, 104, 80, 88, 32, 56 };

	tune_bus("1M", "iec", "20ms 0001 0101 0201 0301 0401 0501 0601 9123");
	ASSERT_OK(apply(self->fip0, "[microfip]\nchips = 4\n"
			VARIABLE(produced, 0001, 40) VARIABLE(consumed, 0101, 64)
			VARIABLE(produced, 0201, 16) VARIABLE(consumed, 0301, 104)
			VARIABLE(produced, 0401, 80) VARIABLE(consumed, 0501, 88)
			VARIABLE(produced, 0601, 32) VARIABLE(consumed, 9123, 56)));
	for (int i = 0; i < 8; i++) {
		uint16_t id = i < 7 ? i << 8 | 1 : 0x9123;

		if (i % 2) {
			lab("master write %04x %s", id, hex(ramp(30 * i), lengths[i]));
			continue;
		}
		ASSERT_OK(fip_var_write(self->fip0, id, ramp(30 * i), lengths[i]));
	}
	for (int i = 0; i < 8; i++) {
		uint16_t id = i < 7 ? i << 8 | 1 : 0x9123;

		EXPECT_TRUE(eventually(has_value(self->fip0, id, ramp(30 * i), lengths[i])));
		EXPECT_TRUE(eventually(master_has(id, ramp(30 * i), lengths[i])));
	}
	ASSERT_OK(send_to(self->fip0, 0x0000, 5, FIP_MSG_ACKNOWLEDGED));

	EXPECT_EQ(-ENOSPC, apply(self->fip1, CREOL "chips = 4\n"
				 VARIABLE(produced, 0002, 64) VARIABLE(produced, 0202, 64)
				 VARIABLE(produced, 0402, 64) VARIABLE(produced, 0602, 64)));
}

STATION_TEST(values_are_whole_and_none_is_missed_at_full_speed)
{
	struct fip_var_value output = { .id = 0x0601, .length = 120 }, input = { .id = 0x0501 };
	struct station_event event, previous = {};
	struct fip_var_value echo;

	tune_bus("2.5M", "iec", "0 0501 0601");
	lab("master count 0501 120");
	ASSERT_OK(apply(self->fip0, "[network]\nspeed = 2.5M\n[microfip]\nchips = 2\n"
			VARIABLE(produced, 0601, 120) VARIABLE(consumed, 0501, 120)));
	ASSERT_OK(apply(self->fip1, "[network]\nspeed = 2.5M\n[station]\naddress = 02\n" CREOL
			VARIABLE(consumed, 0601, 120)));
	ASSERT_OK(fip_subscribe(self->fip0, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED),
				FIP_QUEUE_SIZE_MAX));

	for (int i = 0; i < 1000; i++) {
		ASSERT_EQ(FIP_EVENT_VAR_RECEIVED, next_event(self->fip0, &event));
		ASSERT_TRUE(is_uniform(&event.value));
		if (i && !event.header.lost)
			ASSERT_EQ((uint8_t)(previous.value.data[0] + 1), event.value.data[0]);
		previous = event;

		memset(output.data, i, output.length);
		ASSERT_OK(fip_var_exchange(self->fip0, &output, 1, &input, 1));
		ASSERT_OK(fip_var_read(self->fip1, 0x0601, &echo));
		ASSERT_TRUE(is_uniform(&input) && is_uniform(&echo));
	}
	EXPECT_TRUE(eventually(has_value(self->fip1, 0x0601, output.data, 120)));
	tune_bus("1M", "iec", "20ms 0601");
}

STATION_TEST(periodic_messages_need_no_variable)
{
	tune_bus("1M", "iec", "20ms msg:0602");
	ASSERT_OK(apply(self->fip0, "[station]\n"));
	ASSERT_OK(apply(self->fip1, CREOL));
	for (int i = 0; i < 3; i++) {
		ASSERT_OK(send_to(self->fip1, 0x0001, i, FIP_MSG_ACKNOWLEDGED));
		EXPECT_EQ(i, receive_length(self->fip0, PATIENCE));
	}
}

/* fip1 is modelled to remember the last message's alternating bit for good. */
STATION_TEST(a_receiver_may_drop_the_first_message_after_the_senders_reset)
{
	tune_bus("1M", "iec", "20ms msg:0601");
	ASSERT_OK(apply(self->fip0, "[station]\n"));
	ASSERT_OK(apply(self->fip1, CREOL));
	ASSERT_OK(send_to(self->fip0, 0x0002, 1, FIP_MSG_ACKNOWLEDGED));
	ASSERT_OK(fip_device_reset(self->fip0));
	ASSERT_OK(send_to(self->fip0, 0x0002, 2, FIP_MSG_ACKNOWLEDGED));
	ASSERT_OK(send_to(self->fip0, 0x0002, 3, FIP_MSG_ACKNOWLEDGED));
	ASSERT_OK(fip_device_reset(self->fip1));
	ASSERT_OK(send_to(self->fip0, 0x0002, 4, FIP_MSG_ACKNOWLEDGED));

	EXPECT_EQ(1, receive_length(self->fip1, PATIENCE));
	EXPECT_EQ(3, receive_length(self->fip1, PATIENCE));
	EXPECT_EQ(4, receive_length(self->fip1, PATIENCE));
	EXPECT_EQ(-ETIMEDOUT, receive_length(self->fip1, 3 * CYCLE));
}

TEST_HARNESS_MAIN
