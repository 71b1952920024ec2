// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/microfip/failures.rig */
/* A card that stops answering, beside one that shares its interrupt line. */
#include <fcntl.h>
#include <linux/pci_regs.h>

#include "stations.h"

static const char listener[] = VARIABLE(consumed, 9000, 8);

static bool set_pci_command(uint16_t command)
{
	int fd = open("/sys/class/fip/fip0/device/config", O_WRONLY);
	uint8_t bytes[] = { command & 0xff, command >> 8 };
	bool done;

	if (fd < 0)
		return false;
	done = pwrite(fd, bytes, sizeof(bytes), PCI_COMMAND) == sizeof(bytes);
	close(fd);
	return done;
}

/* Its registers and its interrupt vanish, but the chip goes on running. */
static bool cut_off_fip0(void)
{
	return set_pci_command(PCI_COMMAND_INTX_DISABLE);
}

static bool restore_fip0(void)
{
	return set_pci_command(PCI_COMMAND_MEMORY);
}

/* The master counts its polls, so a value that is not the next shows a missed interrupt. */
static bool has_missed_nothing(struct fip_device *device)
{
	struct fip_var_value previous = {}, value;
	struct fip_event event;

	while (!fip_read_event(device, &event, 0)) {
		memcpy(&value, event.payload, sizeof(value));
		if (previous.updates && value.data[0] != (uint8_t)(previous.data[0] + 1))
			return false;
		previous = value;
	}
	return previous.updates && has_value(device, 0x9000, previous.data, 8);
}

STATION_TEST(a_lost_card_fails_and_its_neighbour_carries_on)
{
	struct fip_msg msg = message_to(0x0002, 1, 0);
	struct fip_device *neighbour;
	uint8_t lines;

	ASSERT_EQ(0, shell("cd /sys/class/fip && cmp fip0/device/irq fip4/device/irq"));
	lab("master count 9000 8");
	ASSERT_OK(fip_open("fip4", FIP_OPEN_WRITE, &neighbour));
	ASSERT_OK(apply(neighbour, listener));
	ASSERT_OK(fip_subscribe(neighbour, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED),
				FIP_QUEUE_SIZE_MAX));
	ASSERT_OK(apply(self->fip0, "%spromptness = 5s\n" VARIABLE(produced, 0601, 8), listener));
	ASSERT_OK(fip_msg_queue(self->fip0, &msg, FIP_FOREVER));
	ASSERT_TRUE(eventually(validity_of(self->fip0, 0x9000) == FIP_VALUE_VALID));

	ASSERT_TRUE(cut_off_fip0());
	EXPECT_EQ(-EIO, receive_length(self->fip0, SEC));
	EXPECT_EQ(FIP_STATE_FAILED, state_of(self->fip0));
	EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->fip0, 0x9000));
	EXPECT_EQ(FIP_MSG_CANCELLED, fip_msg_wait(self->fip0, msg.number, 0));
	EXPECT_EQ(-EIO, fip_var_write(self->fip0, 0x0601, ramp(0), 8));
	EXPECT_EQ(-EIO, send_to(self->fip0, 0x0002, 1, 0));
	EXPECT_EQ(-EIO, fip_port_get(self->fip0, FIP_PORT_A, &lines));
	EXPECT_EQ(-EIO, fip_device_reset(self->fip0));
	sleep_ns(3 * CYCLE);

	/* It comes back with an interrupt pending, and has to be silenced. */
	EXPECT_STRNE("00", lab_field("fip0 registers", "confe"));
	ASSERT_TRUE(restore_fip0());
	sleep_ns(300 * MSEC);
	EXPECT_STREQ("00", lab_field("fip0 registers", "confe"));
	EXPECT_EQ(FIP_STATE_FAILED, state_of(self->fip0));
	ASSERT_OK(fip_device_reset(self->fip0));
	EXPECT_TRUE(eventually(validity_of(self->fip0, 0x9000) == FIP_VALUE_VALID));
	EXPECT_EQ(1, driver_counter("fip0", "card_failures"));

	ASSERT_OK(fip_station_stop(self->fip0));
	ASSERT_EQ(0, rebind_device("fip0"));
	sleep_ns(3 * CYCLE);
	EXPECT_TRUE(has_missed_nothing(neighbour));
	fip_close(neighbour);
}

STATION_TEST(a_lost_card_can_be_unbound)
{
	struct binding binding;

	ASSERT_OK(apply(self->fip0, "[station]\n"));
	ASSERT_TRUE(cut_off_fip0());
	ASSERT_EQ(0, unbind_device("fip0", &binding));
	EXPECT_EQ(-ENODEV, state_of(self->fip0));
	ASSERT_EQ(0, bind_device(&binding));
}

TEST_HARNESS_MAIN
