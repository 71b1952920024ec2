// SPDX-License-Identifier: GPL-2.0-or-later
/* Frames through the character device, and what becomes of each. */
#include "arctest.h"

static const uint8_t hello[] = { RAW, 1, 2, 3 };

FIXTURE(pair)
{
	struct fip_device *one, *two;
	struct fip_arcnet_settings settings;
};

FIXTURE_SETUP(pair)
{
	ASSERT_EQ(0, reset_lab());
	ASSERT_OK(open_subscribed("arc0", FIP_OPEN_WRITE, RECEIVED | OUTCOMES, &self->one));
	ASSERT_OK(open_subscribed("arc1", FIP_OPEN_WRITE, RECEIVED | OUTCOMES, &self->two));
	ASSERT_OK(wait_for_ring(self->one) ?: wait_for_ring(self->two));
	ASSERT_OK(fip_arcnet_get_settings(self->one, &self->settings));
}

FIXTURE_TEARDOWN(pair)
{
	fip_arcnet_configure(self->one, &self->settings);
	fip_close(self->one);
	fip_close(self->two);
}

static int send_hello(struct fip_device *device, uint8_t destination, int64_t timeout_ns)
{
	return fip_arcnet_send(device, destination, hello, sizeof(hello), timeout_ns, NULL);
}

static int queue_numbered(struct fip_device *device, uint8_t destination, uint8_t number,
			  int64_t timeout_ns)
{
	const uint8_t data[8] = { RAW, number };

	return fip_arcnet_queue(device, destination, data, sizeof(data), timeout_ns, number);
}

static int add_node(struct fip_device *device, const char *node)
{
	if (!labctl("ring0 join %s", node))
		return -EIO;
	/* Until the burst has ended, the old ring still seems to stand. */
	sleep_ns(50 * MSEC);
	return wait_for_ring(device);
}

TEST_F_TIMEOUT(pair, every_length_arrives, 120)
{
	uint8_t data[FIP_ARCNET_MAX_DATA];
	struct fip_arcnet_packet packet;

	for (size_t length = 1; length <= sizeof(data); length++) {
		if (!fits_wire(length))
			continue;
		fill(data, length, length);
		ASSERT_OK(fip_arcnet_send(self->one, 2, data, length, SEC, NULL));
		ASSERT_OK(next_packet(self->two, &packet, SEC));
		ASSERT_EQ(1, packet.source);
		ASSERT_EQ(2, packet.destination);
		ASSERT_EQ(length, packet.length);
		ASSERT_EQ(0, memcmp(data, packet.data, length));
	}
	EXPECT_EQ(505, counter_rise("arc0", "tx_frames"));
	EXPECT_EQ(505, counter_rise("arc1", "rx_frames"));
}

TEST_F(pair, lengths_that_the_wire_lacks_are_refused)
{
	static const size_t lengths[] = { 0, 254, 255, 256, 509, 65537 };
	static const uint8_t data[65537];

	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
		EXPECT_EQ(-EMSGSIZE, fip_arcnet_send(self->one, 2, data, lengths[i], SEC, NULL));
		EXPECT_NE(NULL, strstr(fip_last_error(), "508 bytes"));
	}
}

TEST_F(pair, each_send_has_its_own_outcome)
{
	ASSERT_OK(add_node(self->one, "9 nak"));
	ASSERT_OK(queue_numbered(self->one, 2, 1, PATIENCE));
	ASSERT_OK(queue_numbered(self->one, 77, 2, PATIENCE));
	ASSERT_OK(queue_numbered(self->one, FIP_ARCNET_BROADCAST, 3, PATIENCE));
	ASSERT_OK(queue_numbered(self->one, 9, 4, PATIENCE));
	ASSERT_OK(queue_numbered(self->one, 2, 5, PATIENCE));
	EXPECT_EQ(FIP_ARCNET_ACKNOWLEDGED, next_outcome(self->one, 1));
	EXPECT_EQ(FIP_ARCNET_NOT_ACKNOWLEDGED, next_outcome(self->one, 2));
	EXPECT_EQ(FIP_ARCNET_BROADCAST_SENT, next_outcome(self->one, 3));
	EXPECT_EQ(FIP_ARCNET_TOO_MANY_NAKS, next_outcome(self->one, 4));
	EXPECT_EQ(FIP_ARCNET_ACKNOWLEDGED, next_outcome(self->one, 5));

	EXPECT_EQ(-EHOSTUNREACH, send_hello(self->one, 77, PATIENCE));
	EXPECT_EQ(-ENOBUFS, send_hello(self->one, 9, PATIENCE));
	EXPECT_EQ(-ETIMEDOUT, send_hello(self->one, 9, 20 * MSEC));
	EXPECT_EQ(2, counter_rise("arc0", "tx_not_acknowledged"));
	EXPECT_EQ(2, counter_rise("arc0", "tx_too_many_naks"));
	EXPECT_EQ(1, counter_rise("arc0", "tx_timed_out"));
}

TEST_F(pair, a_damaged_frame_is_not_acknowledged_nor_repeated)
{
	struct fip_arcnet_packet packet;

	ASSERT_TRUE(labctl("ring0 damage packet"));
	EXPECT_EQ(-EHOSTUNREACH, send_hello(self->one, 2, PATIENCE));
	EXPECT_EQ(-ETIMEDOUT, next_packet(self->two, &packet, 100 * MSEC));
	EXPECT_EQ(0, send_hello(self->one, 2, PATIENCE));
}

/* With either reading of the data sheet, and however late the interrupt. */
TEST_F_TIMEOUT(pair, a_stuck_destination_costs_only_its_own_frames, 120)
{
	static const char *const cases[] = { "silent", "reported" };
	static const char *const delays[] = { "0", "700us", "5ms" };
	static const uint8_t destinations[] = { 9, 2, 9, 9, 2, 2, 9, 2, 2, 2, 9 };
	struct fip_arcnet_settings settings;
	struct fip_arcnet_packet packet;

	ASSERT_OK(add_node(self->one, "9 nak"));
	ASSERT_OK(fip_arcnet_get_settings(self->one, &settings));
	settings.nak_limit = 4;
	ASSERT_OK(fip_arcnet_configure(self->one, &settings));

	for (size_t run = 0; run < ARRAY_SIZE(cases) * ARRAY_SIZE(delays); run++) {
		ASSERT_TRUE(labctl("arc0 set cancel=%s", cases[run / ARRAY_SIZE(delays)]));
		ASSERT_TRUE(labctl("arc0 irq-delay %s", delays[run % ARRAY_SIZE(delays)]));
		for (size_t i = 0; i < sizeof(destinations); i++)
			ASSERT_OK(queue_numbered(self->one, destinations[i], i, PATIENCE));
		for (size_t i = 0; i < sizeof(destinations); i++) {
			if (destinations[i] == 9) {
				ASSERT_EQ(FIP_ARCNET_TOO_MANY_NAKS, next_outcome(self->one, i));
				continue;
			}
			ASSERT_EQ(FIP_ARCNET_ACKNOWLEDGED, next_outcome(self->one, i));
			ASSERT_OK(next_packet(self->two, &packet, SEC));
			ASSERT_EQ(i, packet.data[1]);
		}
		EXPECT_EQ(-ETIMEDOUT, next_packet(self->two, &packet, 20 * MSEC));
	}
	EXPECT_TRUE(labctl("arc0 irq-delay 0"));
	EXPECT_EQ(0, counter_rise("arc0", "chip_resets"));
}

TEST_F(pair, the_nak_limit_is_128_or_two_rounds_of_4)
{
	struct fip_arcnet_settings settings;
	int64_t naks;

	ASSERT_OK(add_node(self->one, "9 nak"));
	ASSERT_OK(fip_arcnet_get_settings(self->one, &settings));
	for (int limit = 128; limit; limit /= 32) {
		settings.nak_limit = limit;
		ASSERT_OK(fip_arcnet_configure(self->one, &settings));
		naks = lab_counter("arc0", "naks_received");
		EXPECT_EQ(-ENOBUFS, send_hello(self->one, 9, PATIENCE));
		EXPECT_EQ(limit == 4 ? 8 : limit, lab_counter("arc0", "naks_received") - naks);
	}
}

TEST_F(pair, naks_that_carry_over_abort_no_healthy_frame)
{
	struct fip_arcnet_settings settings;
	const uint8_t data = RAW;

	ASSERT_OK(add_node(self->one, "9"));
	ASSERT_OK(fip_arcnet_get_settings(self->one, &settings));
	settings.nak_limit = 4;
	ASSERT_OK(fip_arcnet_configure(self->one, &settings));
	ASSERT_TRUE(labctl("arc0 set nak_count=running"));
	for (int tag = 0; tag < 8; tag++) {
		int64_t naks = lab_counter("arc0", "naks_received");

		ASSERT_TRUE(labctl("ring0 mode 9 nak"));
		ASSERT_OK(fip_arcnet_queue(self->one, 9, &data, 1, PATIENCE, tag));
		for (int i = 0; i < 100 && lab_counter("arc0", "naks_received") < naks + 3; i++)
			sleep_ns(100 * USEC);
		ASSERT_TRUE(labctl("ring0 mode 9 sink"));
		EXPECT_EQ(FIP_ARCNET_ACKNOWLEDGED, next_outcome(self->one, tag));
	}
	EXPECT_TRUE(labctl("arc0 set nak_count=packet"));
}

/* Deadlines that fall before, during and after a frame's time on the wire. */
TEST_F(pair, an_outcome_at_the_deadline_is_true)
{
	struct fip_arcnet_packet packet;
	int acknowledged = 0, timed_out = 0;

	for (int64_t timeout_ns = 0; timeout_ns < 3 * MSEC; timeout_ns += 23 * USEC) {
		int err = send_hello(self->one, 2, timeout_ns);

		ASSERT_TRUE(!err || err == -ETIMEDOUT);
		ASSERT_EQ(err, next_packet(self->two, &packet, 5 * MSEC));
		acknowledged += !err;
		timed_out += !!err;
	}
	EXPECT_GT(acknowledged, 10);
	EXPECT_GT(timed_out, 1);
}

/* With 19 nodes sending long frames, 128 NAKs would take 46 s. */
TEST_F(pair, a_frame_behind_a_stuck_one_keeps_its_deadline)
{
	struct fip_arcnet_packet packet;
	struct fip_event event;

	ASSERT_OK(add_node(self->one, "10-30"));
	ASSERT_TRUE(labctl("ring0 mode 10 nak") && load_ring(11, 29, 30, 9));
	ASSERT_OK(queue_numbered(self->one, 10, 1, PATIENCE));
	EXPECT_EQ(-ETIMEDOUT, send_hello(self->one, 2, 10 * MSEC));
	EXPECT_EQ(-ETIMEDOUT, send_hello(self->one, 2, 600 * MSEC));
	EXPECT_EQ(-ETIMEDOUT, fip_read_event(self->one, &event, 0));

	ASSERT_TRUE(labctl("ring0 stop"));
	EXPECT_EQ(FIP_ARCNET_TOO_MANY_NAKS, next_outcome(self->one, 1));
	EXPECT_EQ(-ETIMEDOUT, next_packet(self->two, &packet, 20 * MSEC));
}

TEST_F(pair, chaining_sends_a_frame_with_every_token)
{
	int64_t transmits = lab_counter("arc0", "chained_transmits");
	int64_t receives = lab_counter("arc1", "chained_receives");
	uint64_t first_ns = 0;
	struct fip_event event;

	ASSERT_TRUE(labctl("arc0 irq-delay 1ms"));
	for (int i = 0; i < FIP_ARCNET_MAX_PENDING; i++)
		ASSERT_OK(queue_numbered(self->one, 2, i, PATIENCE));

	for (int i = 0; i < FIP_ARCNET_MAX_PENDING; i++) {
		ASSERT_OK(fip_read_event(self->two, &event, SEC));
		first_ns = first_ns ?: event.header.timestamp_ns;
	}
	/* A rotation with one frame of 8 bytes takes 1,640 us, and a missed token 453 us more. */
	EXPECT_LT(event.header.timestamp_ns - first_ns,
		  ((FIP_ARCNET_MAX_PENDING - 1) * 1640 + 400) * USEC);
	EXPECT_EQ(FIP_ARCNET_MAX_PENDING - 1, lab_counter("arc0", "chained_transmits") - transmits);
	EXPECT_EQ(FIP_ARCNET_MAX_PENDING, lab_counter("arc1", "chained_receives") - receives);
	EXPECT_TRUE(labctl("arc0 irq-delay 0"));
}

TEST_F(pair, an_observer_sees_both_directions_through_its_filter)
{
	static const uint8_t bacnet[] = { 0xcd, 0x82, 0x82, 0x03 };
	struct fip_arcnet_filter filter = {};
	struct fip_arcnet_packet packet;
	struct fip_device *observer;
	struct fip_event event;
	int64_t before_ns;

	ASSERT_OK(open_subscribed("arc0", 0, RECEIVED | SENT, &observer));
	fip_arcnet_set_add(filter.protocols, bacnet[0]);
	ASSERT_OK(fip_arcnet_set_filter(observer, &filter));
	EXPECT_EQ(-EBADF, send_hello(observer, 2, SEC));

	ASSERT_OK(send_hello(self->one, 2, SEC) ?: send_hello(self->two, 1, SEC));
	before_ns = now_ns();
	ASSERT_OK(fip_arcnet_send(self->one, 2, bacnet, sizeof(bacnet), SEC, NULL));
	ASSERT_OK(fip_arcnet_send(self->two, 0, bacnet, sizeof(bacnet), SEC, NULL));

	ASSERT_OK(fip_read_event(observer, &event, SEC));
	ASSERT_TRUE(fip_arcnet_event_packet(&event, &packet));
	EXPECT_EQ(FIP_ARCNET_EVENT_SENT, event.header.type);
	EXPECT_GT(event.header.timestamp_ns, before_ns);
	EXPECT_LT(event.header.timestamp_ns, now_ns());
	EXPECT_EQ(1, packet.source);
	EXPECT_EQ(2, packet.destination);
	EXPECT_EQ(FIP_ARCNET_ACKNOWLEDGED, packet.outcome);
	EXPECT_EQ(0, memcmp(bacnet, packet.data, sizeof(bacnet)));

	ASSERT_OK(next_packet(observer, &packet, SEC));
	EXPECT_EQ(2, packet.source);
	EXPECT_EQ(FIP_ARCNET_BROADCAST, packet.destination);
	EXPECT_EQ(FIP_ARCNET_NO_OUTCOME, packet.outcome);
	EXPECT_EQ(-ETIMEDOUT, next_packet(observer, &packet, 10 * MSEC));
	fip_close(observer);
}

TEST_F(pair, a_frame_waits_out_a_reconfiguration)
{
	ASSERT_TRUE(labctl("ring0 lose-token"));
	EXPECT_EQ(0, send_hello(self->one, 2, PATIENCE));
	EXPECT_EQ(0, counter_rise("arc0", "ring_losses"));
}

TEST_F(pair, a_cut_cable_does_not_hang_the_transmitter)
{
	struct fip_arcnet_packet packet;

	ASSERT_TRUE(labctl("arc0 cable cut"));
	EXPECT_EQ(-ETIMEDOUT, send_hello(self->one, 2, FIP_FOREVER));
	EXPECT_EQ(-ETIMEDOUT, send_hello(self->one, 2, SEC));
	ASSERT_TRUE(labctl("arc0 cable ok"));
	EXPECT_EQ(0, send_hello(self->one, 2, PATIENCE));
	EXPECT_EQ(0, next_packet(self->two, &packet, SEC));
	EXPECT_EQ(-ETIMEDOUT, next_packet(self->two, &packet, 100 * MSEC));
}

/* What is reported as acknowledged has arrived, nothing arrives twice, and traffic resumes. */
TEST_F_TIMEOUT(pair, chip_resets_under_traffic, 120)
{
	static const char *const kinds[] = { "soft", "hard" };
	uint8_t data[FIP_ARCNET_MAX_DATA];
	struct fip_arcnet_packet packet;

	for (size_t kind = 0; kind < ARRAY_SIZE(kinds); kind++) {
		int aborted = 0, outcome = 0, err;

		for (int i = 0; i < FIP_ARCNET_MAX_PENDING; i++) {
			fill(data, sizeof(data), i);
			ASSERT_OK(fip_arcnet_queue(self->one, 2, data, sizeof(data), PATIENCE, i));
		}
		ASSERT_TRUE(labctl("arc0 chip-reset %s", kinds[kind]));

		err = next_packet(self->two, &packet, PATIENCE);
		for (int i = 0; i < FIP_ARCNET_MAX_PENDING; i++) {
			bool arrived;

			fill(data, sizeof(data), i);
			arrived = !err && !memcmp(data, packet.data, sizeof(data));
			outcome = next_outcome(self->one, i);
			aborted += outcome == FIP_ARCNET_ABORTED;
			ASSERT_TRUE(outcome == FIP_ARCNET_ABORTED ||
				    (outcome == FIP_ARCNET_ACKNOWLEDGED && arrived));
			if (arrived)
				err = next_packet(self->two, &packet, 3 * SEC);
		}
		EXPECT_EQ(-ETIMEDOUT, err);
		EXPECT_EQ(2, aborted);
		EXPECT_EQ(FIP_ARCNET_ACKNOWLEDGED, outcome);
		EXPECT_EQ(kind + 1, counter_rise("arc0", "chip_resets"));
	}
}

TEST_F(pair, a_signal_never_sends_a_frame_twice)
{
	uint8_t data[FIP_ARCNET_MAX_DATA] = { RAW };
	struct fip_arcnet_packet packet;

	signal_after(5 * MSEC, SA_RESTART);
	EXPECT_EQ(-EINTR, fip_arcnet_send(self->one, 2, data, sizeof(data), PATIENCE, NULL));
	EXPECT_EQ(0, next_packet(self->two, &packet, SEC));
	EXPECT_EQ(-ETIMEDOUT, next_packet(self->two, &packet, 100 * MSEC));

	/* Behind two others it is not in the chip yet, so it is taken back. */
	for (int i = 0; i < 2; i++)
		ASSERT_OK(fip_arcnet_queue(self->one, 2, data, sizeof(data), PATIENCE, i));
	signal_after(5 * MSEC, SA_RESTART);
	EXPECT_EQ(-EINTR, send_hello(self->one, 2, PATIENCE));
	for (int i = 0; i < 2; i++)
		EXPECT_EQ(0, next_packet(self->two, &packet, SEC));
	EXPECT_EQ(-ETIMEDOUT, next_packet(self->two, &packet, 100 * MSEC));
}

TEST_F(pair, a_signal_ends_what_a_restart_would_undo)
{
	struct fip_arcnet_settings settings = self->settings;

	signal_after(5 * MSEC, SA_RESTART);
	EXPECT_EQ(-EINTR, fip_arcnet_wait(self->one, FIP_ARCNET_WAIT_MAP, PATIENCE));

	settings.node_id = 7;
	signal_after(5 * MSEC, SA_RESTART);
	EXPECT_EQ(-EINTR, fip_arcnet_configure(self->one, &settings));
	ASSERT_OK(fip_arcnet_get_settings(self->one, &settings));
	EXPECT_EQ(1, settings.node_id);
}

TEST_F(pair, closing_drops_what_is_not_in_the_chip)
{
	struct fip_arcnet_packet packet;
	struct fip_device *other;
	int arrived = 0;

	ASSERT_OK(fip_open("arc0", FIP_OPEN_WRITE, &other));
	for (int i = 0; i < 10; i++)
		ASSERT_OK(queue_numbered(other, 2, i, PATIENCE));
	fip_close(other);

	while (!next_packet(self->two, &packet, 100 * MSEC))
		arrived++;
	EXPECT_LT(arrived, 10);
	EXPECT_EQ(10 - arrived, counter_rise("arc0", "tx_aborted"));
	EXPECT_EQ(0, send_hello(self->one, 2, SEC));
}

TEST(another_kind_s_event_of_the_same_number_is_no_packet)
{
	struct fip_binio_frame_event frame = { .flags = FIP_BINIO_FRAME_RECEIVED, .length = 20 };
	struct fip_event event = {
		.header.type = FIP_BINIO_EVENT_FRAME,
		.header.length = offsetof(struct fip_binio_frame_event, data) + frame.length,
	};
	struct fip_arcnet_packet packet;

	ASSERT_EQ(FIP_ARCNET_EVENT_RECEIVED, event.header.type);
	memcpy(event.payload, &frame, event.header.length);
	EXPECT_FALSE(fip_arcnet_event_packet(&event, &packet));
}

TEST_HARNESS_MAIN
