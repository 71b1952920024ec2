// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/microfip/readings.rig */
/* The driver on chips that take the other reading wherever the manual allows two. */
#include "stations.h"

#define LASTING		"promptness = 5s\n"
#define UNREFRESHED	"40 09 00 00 00 00 00 00 00 00 04"
#define CHANGES		(FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED) | \
			 FIP_EVENT_BIT(FIP_EVENT_VAR_RECOVERED))

static bool expires_within_a_cycle(struct fip_device *device, uint16_t id)
{
	struct station_event event;
	int64_t start = now_ns();

	return next_event(device, &event) == FIP_EVENT_VAR_EXPIRED && event.ref.id == id &&
	       now_ns() < start + 2 * CYCLE && validity_of(device, id) == FIP_VALUE_EXPIRED;
}

STATION_TEST(a_value_expires_as_soon_as_the_chip_rejects_its_successor)
{
	lab("master count 0501 8");
	ASSERT_OK(apply(self->fip0, VARIABLE(consumed, 0501, 8) LASTING));
	ASSERT_TRUE(eventually(validity_of(self->fip0, 0x0501) == FIP_VALUE_VALID));
	ASSERT_OK(fip_subscribe(self->fip0, CHANGES, 0));
	lab("master raw 0501 " UNREFRESHED);
	EXPECT_TRUE(expires_within_a_cycle(self->fip0, 0x0501));

	lab("master count 0501 8");
	EXPECT_EQ(FIP_EVENT_VAR_RECOVERED, next_event(self->fip0, &(struct station_event){}));
}

STATION_TEST(so_does_a_scanned_one)
{
	lab("master count 3000 8");
	lab("master count 3001 8");
	ASSERT_OK(apply(self->fip0, "[microfip]\nscan = yes\n" VARIABLE(consumed, 3000, 8) LASTING
			VARIABLE(consumed, 3001, 8) LASTING));
	ASSERT_TRUE(eventually(validity_of(self->fip0, 0x3001) == FIP_VALUE_VALID));
	sleep_ns(10 * CYCLE);
	ASSERT_OK(fip_subscribe(self->fip0, CHANGES, 0));
	lab("master raw 3001 " UNREFRESHED);
	EXPECT_TRUE(expires_within_a_cycle(self->fip0, 0x3001));
	EXPECT_EQ(FIP_VALUE_VALID, validity_of(self->fip0, 0x3000));
}

STATION_TEST(a_valid_bit_that_reading_clears_expires_nothing)
{
	for (int address = 2; address <= 3; address++) {
		uint16_t id = 0x0500 | address;
		struct fip_device *device;
		struct fip_var_value value;

		ASSERT_OK(fip_open(address == 2 ? "fip1" : "fip2", FIP_OPEN_WRITE, &device));
		lab("master count %04x 8", id);
		ASSERT_OK(apply(device, "[variable v]\nid = %04x\ndirection = consumed\n"
				"length = 8\npromptness = 50ms\n", id));
		ASSERT_OK(fip_subscribe(device, CHANGES, 0));
		ASSERT_TRUE(eventually(validity_of(device, id) == FIP_VALUE_VALID));
		for (int i = 0; i < 50; i++, sleep_ns(CYCLE / 5))
			ASSERT_EQ(FIP_VALUE_VALID, validity_of(device, id));
		EXPECT_EQ(-ETIMEDOUT, fip_read_event(device, &(struct fip_event){}, 0));

		/* The bit cannot tell a value's age, yet a late interrupt must not hide it. */
		lab("%s irq-delay 200ms", fip_device_name(device));
		sleep_ns(2 * CYCLE);
		lab("master withdraw %04x", id);
		sleep_ns(60 * MSEC);
		ASSERT_OK(fip_var_read(device, id, &value));
		EXPECT_EQ(FIP_VALUE_EXPIRED, value.validity);
		sleep_ns(200 * MSEC);
		EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(device, id));
		lab("%s irq-delay 0", fip_device_name(device));
		fip_close(device);
	}
}

STATION_TEST(each_value_is_published)
{
	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8)));
	for (int i = 1; i <= 3; i++) {
		ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(i), 8));
		sleep_ns(2 * CYCLE);
		EXPECT_STREQ(hex(ramp(i), 8), lab("master read 0601"));
	}
}

STATION_TEST(messages_go_whatever_the_transmitter_shows)
{
	ASSERT_OK(start_messaging(self->fip0, 0x01, ""));
	ASSERT_OK(send_to(self->fip0, 0x0000, 1, FIP_MSG_ACKNOWLEDGED));

	/* The first try may have arrived, so a refused retry must not say that nothing has. */
	lab("master inbox refuse");
	lab("bus0 lose type=RP_ACK");
	EXPECT_EQ(-EHOSTUNREACH, send_to(self->fip0, 0x0000, 2, FIP_MSG_ACKNOWLEDGED));
	EXPECT_EQ(-ECONNREFUSED, send_to(self->fip0, 0x0000, 3, FIP_MSG_ACKNOWLEDGED));
	lab("master inbox keep");
	EXPECT_EQ(0, send_to(self->fip0, 0x0000, 4, FIP_MSG_ACKNOWLEDGED));
}

STATION_TEST(a_message_goes_to_any_identifier)
{
	ASSERT_OK(start_messaging(self->fip0, 0x01, ""));
	ASSERT_OK(send_to(self->fip0, 0x9a07, 1, 0));
	EXPECT_NE(NULL, strstr(lab("bus0 frames 1 type=RP_MSG"), " 04 9a 07 00 00 01 00 01 "));
}

TEST_HARNESS_MAIN
