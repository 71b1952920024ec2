// SPDX-License-Identifier: GPL-2.0-or-later
/* Variables on the default rig: their values, validity, events and owners. */
#include "stations.h"

#define CHANGES		(FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED) | \
			 FIP_EVENT_BIT(FIP_EVENT_VAR_RECOVERED))

STATION_TEST(value_goes_from_card_to_card)
{
	struct fip_var_value value;
	int64_t before, after;

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 16)));
	ASSERT_OK(apply(self->fip1, "[station]\naddress = 02\n" VARIABLE(consumed, 0601, 16)));
	sleep_ns(3 * CYCLE);
	ASSERT_OK(fip_var_read(self->fip1, 0x0601, &value));
	EXPECT_EQ(FIP_VALUE_NEVER, value.validity);
	EXPECT_EQ(0, value.updates);

	ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(7), 16));
	ASSERT_TRUE(eventually(has_value(self->fip1, 0x0601, ramp(7), 16)));
	before = now_ns();
	ASSERT_OK(fip_var_read(self->fip1, 0x0601, &value));
	after = now_ns();
	EXPECT_LE(before, value.timestamp_ns + value.age_ns);
	EXPECT_GE(after, value.timestamp_ns + value.age_ns);
	EXPECT_GT(CYCLE + MSEC, value.age_ns);
	EXPECT_LT(0, value.updates);
}

STATION_TEST(all_eight_fill_the_memory)
{
	static const uint8_t lengths[] = { 8, 16, 24, 8, 16, 32, 8, 8 };

	ASSERT_OK(apply(self->fip0,
			VARIABLE(produced, 0001, 8) VARIABLE(consumed, 0101, 16)
			VARIABLE(produced, 0201, 24) VARIABLE(consumed, 0301, 8)
			VARIABLE(produced, 0401, 16) VARIABLE(consumed, 0501, 32)
			VARIABLE(produced, 0601, 8) VARIABLE(consumed, 0701, 8)));
	for (int i = 0; i < 8; i += 2) {
		ASSERT_OK(fip_var_write(self->fip0, i << 8 | 1, ramp(32 * i), lengths[i]));
		lab("master write 0%d01 %s", i + 1, hex(ramp(32 * i + 32), lengths[i + 1]));
	}
	for (int i = 0; i < 8; i++) {
		uint16_t id = i << 8 | 0x01;

		EXPECT_TRUE(eventually(has_value(self->fip0, id, ramp(32 * i), lengths[i])));
		EXPECT_TRUE(eventually(master_has(id, ramp(32 * i), lengths[i])));
	}
	for (int i = 1; i < 8; i += 2)
		lab("master withdraw 0%d01", i);
}

STATION_TEST(a_wrong_length_or_status_is_not_a_value)
{
	ASSERT_OK(apply(self->fip0, VARIABLE(consumed, 0501, 8)));
	lab("master write 0501 %s", hex(ramp(0), 16));
	sleep_ns(3 * CYCLE);
	lab("master raw 0501 40 09 %s 04", hex(ramp(0), 8));
	sleep_ns(3 * CYCLE);
	EXPECT_EQ(FIP_VALUE_NEVER, validity_of(self->fip0, 0x0501));
	lab("master raw 0501 40 09 %s 05", hex(ramp(0), 8));
	EXPECT_TRUE(eventually(has_value(self->fip0, 0x0501, ramp(0), 8)));
	lab("master withdraw 0501");
}

STATION_TEST(each_bank_expires_after_its_promptness_and_recovers)
{
	static const int64_t times[] = { 50 * MSEC, 250 * MSEC, SEC, 5 * SEC };
	struct station_event event;
	struct fip_var_value value;

	ASSERT_OK(fip_subscribe(self->fip0, CHANGES, 0));
	for (int i = 0; i < 4; i++) {
		int a = i, b = i ^ 1;

		ASSERT_OK(apply(self->fip0, VARIABLE(consumed, 0101, 8) "promptness = %ldns\n"
				VARIABLE(consumed, 0501, 8) "promptness = %ldns\n",
				times[a], times[b]));
		EXPECT_EQ(b << 2 | a, strtoul(lab_field("fip0 registers", "mpspr"), NULL, 16) >> 4);
		lab("master count 0101 8");
		lab("master count 0501 8");
		ASSERT_TRUE(eventually(validity_of(self->fip0, 0x0101) == FIP_VALUE_VALID &&
				       validity_of(self->fip0, 0x0501) == FIP_VALUE_VALID));
		while (!fip_read_event(self->fip0, &(struct fip_event){}, 0))
			;

		lab("master withdraw 0101");
		lab("master withdraw 0501");
		for (int n = 0; n < 2; n++) {
			ASSERT_EQ(FIP_EVENT_VAR_EXPIRED, next_event(self->fip0, &event));
			ASSERT_OK(fip_var_read(self->fip0, event.ref.id, &value));
			EXPECT_EQ(FIP_VALUE_EXPIRED, value.validity);
			EXPECT_EQ(times[value.id == 0x0101 ? a : b],
				  event.header.timestamp_ns - value.timestamp_ns);
		}

		lab("master write 0101 %s", hex(ramp(i), 8));
		ASSERT_EQ(FIP_EVENT_VAR_RECOVERED, next_event(self->fip0, &event));
		EXPECT_EQ(0x0101, event.ref.id);
		EXPECT_TRUE(has_value(self->fip0, 0x0101, ramp(i), 8));
	}
	lab("master withdraw 0101");
}

STATION_TEST(expiry_is_told_at_once)
{
	struct station_event event;

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8) "refreshment = 250ms\n"));
	ASSERT_OK(fip_subscribe(self->fip0, CHANGES, 0));
	/* The first round loads the code. */
	for (int i = 0; i < 4; i++) {
		ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(0), 8));
		if (i)
			ASSERT_EQ(FIP_EVENT_VAR_RECOVERED, next_event(self->fip0, &event));
		ASSERT_EQ(FIP_EVENT_VAR_EXPIRED, next_event(self->fip0, &event));
		if (i)
			EXPECT_GT(2 * MSEC, now_ns() - event.header.timestamp_ns);
	}
}

STATION_TEST(refreshment_shows_a_writer_that_has_stopped)
{
	for (int bank_a = 0; bank_a < 2; bank_a++) {
		uint16_t lapsing = bank_a ? 0x0201 : 0x0601, lasting = bank_a ? 0x0601 : 0x0201;

		ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0201, 8) "refreshment = %s\n"
				VARIABLE(produced, 0601, 8) "refreshment = %s\n",
				bank_a ? "250ms" : "never", bank_a ? "never" : "250ms"));
		ASSERT_OK(apply(self->fip1, "[station]\naddress = 02\n[variable v]\nid = %04x\n"
				"direction = consumed\nlength = 8\n", lapsing));
		ASSERT_OK(fip_var_write(self->fip0, lasting, ramp(1), 8));
		ASSERT_OK(fip_var_write(self->fip0, lapsing, ramp(2), 8));

		ASSERT_TRUE(eventually(validity_of(self->fip1, lapsing) == FIP_VALUE_EXPIRED));
		EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->fip0, lapsing));
		EXPECT_EQ(FIP_VALUE_VALID, validity_of(self->fip0, lasting));
		EXPECT_TRUE(master_has(lasting, ramp(1), 8));
	}
}

STATION_TEST(sync_and_sending_are_time_stamped)
{
	struct station_event sync, sent, previous = {};
	int64_t interrupts;

	ASSERT_OK(start_messaging(self->fip0, 0x01, "sync = 9000\n"));
	ASSERT_OK(fip_subscribe(self->fip0, FIP_EVENT_BIT(FIP_EVENT_SYNC) |
				FIP_EVENT_BIT(FIP_EVENT_VAR_SENT), FIP_QUEUE_SIZE_MAX));
	while (next_event(self->fip0, &sent) == FIP_EVENT_SYNC)
		;
	for (int i = 0; i < 10; i++) {
		ASSERT_EQ(FIP_EVENT_SYNC, next_event(self->fip0, &sync));
		ASSERT_EQ(FIP_EVENT_VAR_SENT, next_event(self->fip0, &sent));
		EXPECT_EQ(0x9000, sync.ref.id);
		EXPECT_EQ(0x0601, sent.ref.id);
		if (i)
			EXPECT_GT(MSEC, llabs((int64_t)(sync.header.timestamp_ns -
							previous.header.timestamp_ns - CYCLE)));
		previous = sync;
	}

	ASSERT_OK(fip_subscribe(self->fip0, 0, 0));
	interrupts = driver_counter("fip0", "interrupts");
	EXPECT_LE(20, interrupts);
	sleep_ns(5 * CYCLE);
	EXPECT_EQ(interrupts, driver_counter("fip0", "interrupts"));
}

STATION_TEST(one_call_writes_and_reads_several_or_none)
{
	struct fip_var_value writes[] = { { .id = 0x0001, .length = 8, .data = { 1 } },
					  { .id = 0x0601, .length = 16, .data = { 2 } } };
	struct fip_var_value reads[] = { { .id = 0x0610 }, { .id = 0x0001 }, { .id = 0x0601 } };

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0001, 8) VARIABLE(produced, 0601, 8)
			VARIABLE(consumed, 0610, 8)));
	ASSERT_TRUE(eventually(has_value(self->fip0, 0x0610, ramp(1), 8)));

	EXPECT_EQ(-EMSGSIZE, fip_var_exchange(self->fip0, writes, 2, reads, 3));
	EXPECT_EQ(FIP_VALUE_NEVER, validity_of(self->fip0, 0x0001));

	writes[1].length = 8;
	ASSERT_OK(fip_var_exchange(self->fip0, writes, 2, reads, 3));
	EXPECT_EQ(0, memcmp(reads[0].data, ramp(1), 8));
	EXPECT_EQ(1, reads[1].data[0]);
	EXPECT_EQ(2, reads[2].data[0]);
	EXPECT_EQ(reads[0].timestamp_ns + reads[0].age_ns, reads[2].timestamp_ns + reads[2].age_ns);
	EXPECT_TRUE(eventually(master_has(0x0001, writes[0].data, 8)));
	EXPECT_TRUE(eventually(master_has(0x0601, writes[1].data, 8)));
}

STATION_TEST(one_file_owns_a_variable_and_others_observe)
{
	static const char config[] = VARIABLE(produced, 0001, 8) VARIABLE(produced, 0601, 8);
	struct fip_device *other, *observer;
	struct station_event event;

	ASSERT_OK(fip_open("fip0", FIP_OPEN_WRITE, &other));
	ASSERT_OK(fip_open("fip0", 0, &observer));
	ASSERT_OK(fip_subscribe(observer, FIP_EVENT_BIT(FIP_EVENT_VAR_WRITTEN), 0));
	ASSERT_OK(apply(self->fip0, config));

	ASSERT_OK(fip_var_write(other, 0x0601, ramp(1), 8));
	EXPECT_EQ(-EBUSY, fip_var_write(self->fip0, 0x0601, ramp(2), 8));
	EXPECT_REASON("owns variable 0x0601");
	EXPECT_EQ(-EBUSY, fip_var_claim(self->fip0, 0x0601));
	EXPECT_EQ(-EPERM, fip_var_release(self->fip0, 0x0601));
	EXPECT_EQ(-EBUSY, apply(self->fip0, config));
	EXPECT_EQ(-EBADF, fip_var_write(observer, 0x0001, ramp(2), 8));
	EXPECT_TRUE(has_value(observer, 0x0601, ramp(1), 8));
	ASSERT_EQ(FIP_EVENT_VAR_WRITTEN, next_event(observer, &event));
	EXPECT_EQ(0, memcmp(event.value.data, ramp(1), 8));

	ASSERT_OK(fip_var_claim(self->fip0, 0x0001));
	EXPECT_EQ(-EBUSY, fip_var_write(other, 0x0001, ramp(3), 8));
	ASSERT_OK(fip_var_release(self->fip0, 0x0001));
	ASSERT_OK(fip_var_write(other, 0x0001, ramp(3), 8));

	fip_close(other);
	EXPECT_TRUE(eventually(master_has(0x0601, ramp(1), 8)));
	ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(2), 8));
	fip_close(observer);
}

static bool produces_nothing(void)
{
	int64_t produced = lab_counter("fip0", "produced");

	sleep_ns(3 * CYCLE);
	return produced == lab_counter("fip0", "produced");
}

STATION_TEST(stop_start_and_reset_never_rewrite_an_output)
{
	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8) VARIABLE(consumed, 0610, 8)));
	ASSERT_OK(apply(self->fip1, "[station]\naddress = 02\n" VARIABLE(consumed, 0601, 8)));
	/* Only a value that has arrived can expire. */
	ASSERT_TRUE(eventually(has_value(self->fip0, 0x0610, ramp(1), 8)));

	for (int reset = 0; reset < 2; reset++) {
		ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(reset), 8));
		ASSERT_TRUE(eventually(has_value(self->fip1, 0x0601, ramp(reset), 8)));
		if (reset) {
			ASSERT_OK(fip_device_reset(self->fip0));
		} else {
			ASSERT_OK(fip_station_stop(self->fip0));
			EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->fip0, 0x0610));
			EXPECT_EQ(-ENETDOWN, fip_var_write(self->fip0, 0x0601, ramp(0), 8));
			EXPECT_TRUE(produces_nothing());
			ASSERT_OK(fip_device_reset(self->fip0));
			EXPECT_EQ(-ENETDOWN, fip_var_write(self->fip0, 0x0601, ramp(0), 8));
			ASSERT_OK(fip_station_start(self->fip0));
		}
		EXPECT_TRUE(eventually(has_value(self->fip0, 0x0610, ramp(1), 8)));
		EXPECT_EQ(FIP_VALUE_NEVER, validity_of(self->fip0, 0x0601));
		EXPECT_TRUE(eventually(validity_of(self->fip1, 0x0601) == FIP_VALUE_EXPIRED));
	}
}

STATION_TEST(a_refused_configuration_changes_nothing)
{
	int64_t resets;

	ASSERT_OK(start_messaging(self->fip0, 0x01, ""));
	resets = lab_counter("fip0", "resets");
	EXPECT_EQ(-EINVAL, apply(self->fip0, VARIABLE(produced, 0607, 8)));
	EXPECT_REASON("station 0x01 can produce");
	EXPECT_EQ(-ENOSPC, apply(self->fip0, "[microfip]\nchips = 2\n"
				 VARIABLE(produced, 0601, 120) VARIABLE(produced, 0001, 8)));
	EXPECT_REASON("128 bytes, but the card has 1 chip of 120");
	EXPECT_EQ(resets, lab_counter("fip0", "resets"));
	EXPECT_TRUE(has_value(self->fip0, 0x0601, ramp(0), 8));
}

STATION_TEST(a_write_waits_for_the_lock_but_not_for_ever)
{
	ASSERT_OK(apply(self->fip0, "[network]\nspeed = 31.25k\n" VARIABLE(produced, 0401, 8)));
	ASSERT_OK(fip_var_write(self->fip0, 0x0401, ramp(0), 8));
	lab("fip0 lock 4 100ms");
	ASSERT_OK(fip_var_write(self->fip0, 0x0401, ramp(1), 8));

	lab("fip0 lock 4 5s");
	EXPECT_EQ(-EIO, fip_var_write(self->fip0, 0x0401, ramp(2), 8));
	EXPECT_REASON("keeps 0x0401 locked");
	EXPECT_TRUE(has_value(self->fip0, 0x0401, ramp(1), 8));
	EXPECT_TRUE(eventually(!fip_var_write(self->fip0, 0x0401, ramp(2), 8)));
}

STATION_TEST(presence_and_identification_follow_the_address)
{
	static const char config[] = "[station]\nidentification = 01 02 03 04 05 06 07 08\n";
	struct fip_station_info info;

	ASSERT_OK(apply(self->fip0, config));
	sleep_ns(2 * CYCLE);
	EXPECT_STREQ("52 08 01 02 03 04 05 06 07 08", lab_field("master show 1001", "pdu"));
	EXPECT_STREQ("50 05 80 03 00 f0 00", lab_field("master show 1401", "pdu"));

	ASSERT_OK(apply(self->fip1, "[station]\naddress = 77\n"));
	ASSERT_OK(apply(self->fip0, "%saddress = 02\n", config));
	sleep_ns(2 * CYCLE);
	EXPECT_STREQ("52 08 01 02 03 04 05 06 07 08", lab_field("master show 1002", "pdu"));
	ASSERT_OK(fip_station_get_info(self->fip0, &info));
	EXPECT_EQ(0x02, info.address);
	EXPECT_EQ(0x01, info.pin_address);
}

TEST_HARNESS_MAIN
