// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/first-readings.rig */
/* A GPIO line opens under every flag and reconfiguration, while its neighbour stays closed. */
#include "card.h"
#include "gpio_request.h"

#define OUT		GPIO_V2_LINE_FLAG_OUTPUT
#define OPEN_SOURCE	(OUT | GPIO_V2_LINE_FLAG_OPEN_SOURCE)
#define OPEN_DRAIN	(OUT | GPIO_V2_LINE_FLAG_OPEN_DRAIN)
#define LOW		GPIO_V2_LINE_FLAG_ACTIVE_LOW

FIXTURE(line) {
	struct fip_device *device;
	pid_t neighbour;
	int fd;
};

/* @high is the value that asks for a high pin, and @closed what the switch does then. */
FIXTURE_VARIANT(line) {
	uint64_t flags;
	unsigned int high;
	const char *closed;
};

FIXTURE_VARIANT_ADD(line, push_pull) { OUT, 1, "1" };
FIXTURE_VARIANT_ADD(line, active_low) { OUT | LOW, 0, "1" };
FIXTURE_VARIANT_ADD(line, open_source) { OPEN_SOURCE, 1, "1" };
FIXTURE_VARIANT_ADD(line, open_source_active_low) { OPEN_SOURCE | LOW, 0, "1" };
FIXTURE_VARIANT_ADD(line, open_source_pulled_down) {
	OPEN_SOURCE | GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN, 1, "1"
};

FIXTURE_VARIANT_ADD(line, open_drain) { OPEN_DRAIN, 1, "0" };
FIXTURE_VARIANT_ADD(line, open_drain_active_low) { OPEN_DRAIN | LOW, 0, "0" };

/* Another process has closed 1.2, so any relink of the group would be refused. */
FIXTURE_SETUP(line)
{
	ASSERT_EQ(0, rebind_device("binio0"));
	MUST(fip_open("binio0", FIP_OPEN_WRITE, &self->device));
	MUST(configure(self->device, CH(1, 2), "direction=output"));
	self->fd = request_lines(NUMBER(1, 1), 1, variant->flags);
	ASSERT_LE(0, self->fd);
	ASSERT_EQ(0, write_lines(self->fd, 1, variant->high));

	self->neighbour = fork();
	if (!self->neighbour) {
		close(self->fd);
		if (!close_outputs(self->device, CH(1, 2)))
			pause();
		_exit(1);
	}
	sleep_ns(20 * MSEC);
	ASSERT_STREQ("1", lab_says("switch 1.2"));
	ASSERT_STREQ(variant->closed, lab_says("switch 1.1"));
	LAB("trace clear");
}

FIXTURE_TEARDOWN(line)
{
	EXPECT_STREQ("", traced("1.2", "switch", NULL));
	kill(self->neighbour, SIGKILL);
	waitpid(self->neighbour, NULL, 0);
	close(self->fd);
	fip_close(self->device);
}

static int reconfigure(int fd, uint64_t flags, unsigned int value)
{
	struct gpio_v2_line_config config = { .flags = flags, .num_attrs = !!(flags & OUT) };

	if (config.num_attrs)
		config.attrs[0] = (struct gpio_v2_line_config_attribute){
			.attr = { .id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = value },
			.mask = 1,
		};
	return ioctl_error(fd, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config);
}

TEST_F(line, toggles)
{
	for (int i = 0; i < 2; i++) {
		EXPECT_EQ(0, write_lines(self->fd, 1, !variant->high));
		EXPECT_STREQ("0", lab_says("switch 1.1"));
		EXPECT_EQ(0, write_lines(self->fd, 1, variant->high));
		EXPECT_STREQ(variant->closed, lab_says("switch 1.1"));
	}
}

TEST_F(line, opens_in_every_other_drive_mode)
{
	static const uint64_t modes[] = { OUT, OPEN_SOURCE, OPEN_DRAIN };

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		EXPECT_EQ(0, reconfigure(self->fd, modes[i], 0));
		EXPECT_STREQ("0", lab_says("switch 1.1"));
		EXPECT_EQ(0, reconfigure(self->fd, variant->flags, variant->high));
		EXPECT_STREQ(variant->closed, lab_says("switch 1.1"));
	}
}

TEST_F(line, opens_although_it_cannot_become_an_input)
{
	EXPECT_EQ(EBUSY, reconfigure(self->fd, GPIO_V2_LINE_FLAG_INPUT, 0));
	EXPECT_STREQ("0", lab_says("switch 1.1"));
}

TEST_F(line, opens_when_it_is_released)
{
	close(self->fd);
	self->fd = -1;
	EXPECT_STREQ("0", lab_says("switch 1.1"));
}

TEST_HARNESS_MAIN
