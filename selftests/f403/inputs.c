// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/first-readings.rig */
/* lab: --rig selftests/f403/other-readings.rig */
/* Levels, edges, pulses, debouncing and the poll period, and what the ioctls refuse. */
#include "card.h"

/* Counts the edges until @quiet_ns without one. Returns -1 if they do not alternate. */
static int count_edges(struct fip_device *device, unsigned int *level, int64_t quiet_ns)
{
	struct fip_binio_input_event input;
	int count = 0;

	for (; !next_input(device, &input, quiet_ns); count++) {
		if (input.level == *level)
			return -1;
		*level = input.level;
	}
	return count;
}

TEST_F(card, get_reads_the_card_and_a_watch_starts_from_now)
{
	struct fip_binio_input_event input;
	uint32_t levels;

	MUST(configure(self->owner, 0, "idle_poll=10s"));
	LAB("drive 3.2=1 4.4=1");
	MUST(fip_binio_get(self->observer, 0x7fff, &levels));
	EXPECT_EQ(CH(3, 2), levels);

	MUST(fip_binio_watch(self->observer, CH(4, 4), &levels));
	EXPECT_EQ(CH(4, 4), levels);
	LAB("drive all=0");
	MUST(next_input(self->observer, &input, 10 * MSEC));
	EXPECT_EQ(NUMBER(4, 4), input.channel);
	EXPECT_EQ(0, input.level);
	EXPECT_EQ(-ETIMEDOUT, next_input(self->observer, &input, 10 * MSEC));
}

TEST_F(card, a_pulse_between_two_polls_is_reported)
{
	struct fip_binio_input_event input;
	unsigned int level = 0;

	MUST(configure(self->owner, 0, "poll=50ms"));
	MUST(fip_binio_watch(self->observer, CH(3, 1), NULL));
	LAB("pulse 3.1 width=1us");
	for (int edge = 1; edge >= 0; edge--) {
		MUST(next_input(self->observer, &input, SEC));
		EXPECT_EQ(edge, input.level);
		EXPECT_EQ(FIP_BINIO_INPUT_PULSE, input.flags);
	}

	LAB("pulse 3.1 width=1us count=5");
	EXPECT_EQ(2, count_edges(self->observer, &level, 120 * MSEC));
}

/* The periods drift against the poll, so that edges fall between any two of its requests. */
TEST_F(card, no_edge_is_lost_or_invented)
{
	static const char *const trains[] = {
		"width=2011us period=4037us", "width=20us period=2029us",
		"width=130us period=2531us",
	};
	unsigned int level = 0;

	MUST(fip_binio_watch(self->observer, CH(3, 1), NULL));
	for (size_t i = 0; i < ARRAY_SIZE(trains); i++) {
		LAB("pulse 3.1 count=100 %s", trains[i]);
		EXPECT_EQ(200, count_edges(self->observer, &level, 10 * MSEC))
			TH_LOG("%s", trains[i]);
	}
}

TEST_F(card, edges_too_fast_to_count_alternate_and_end_on_the_true_level)
{
	unsigned int level = 0;
	int count;

	MUST(fip_binio_watch(self->observer, CH(3, 1), NULL));
	LAB("pulse 3.1 count=all width=37us period=91us");
	sleep_ns(30 * MSEC);
	LAB("drive 3.1=1");
	/* On the debug kernel, one such poll can spend the budget of the next 70 ms. */
	count = count_edges(self->observer, &level, 100 * MSEC);
	EXPECT_LE(20, count);
	EXPECT_EQ(1, level);
	LAB("drive 3.1=0");
}

TEST_F(card, a_lost_answer_neither_hides_nor_invents_an_edge)
{
	static const char *const losses[] = {
		"drop-ack function=6", "drop-ack function=9", "drop-request function=9 count=2",
		"drop-ack function=34",
	};
	unsigned int level = 0;

	MUST(configure(self->owner, 0, "poll=10ms"));
	MUST(fip_binio_watch(self->observer, CH(3, 1), NULL));
	for (size_t i = 0; i < ARRAY_SIZE(losses); i++) {
		LAB("inject %s instance=3", losses[i]);
		LAB("drive 3.1=%d", !level);
		EXPECT_EQ(1, count_edges(self->observer, &level, 250 * MSEC))
			TH_LOG("%s", losses[i]);
	}
}

TEST_F(card, debouncing_passes_only_a_level_that_lasts)
{
	unsigned int level = 0;

	MUST(configure(self->owner, CH(3, 1), "debounce=10ms"));
	MUST(fip_binio_watch(self->observer, CH(3, 1), NULL));
	LAB("pulse 3.1 count=5 width=7ms period=9ms");
	EXPECT_EQ(0, count_edges(self->observer, &level, 70 * MSEC));

	LAB("trace clear");
	LAB("pulse 3.1 width=13ms");
	EXPECT_EQ(2, count_edges(self->observer, &level, 40 * MSEC));
	EXPECT_STREQ("10", traced("3.1", "pin", NULL));
}

static int64_t polls_in(int64_t ns)
{
	int64_t before = counted("polls");

	sleep_ns(ns);
	return counted("polls") - before;
}

#define EXPECT_ABOUT(expected, actual) \
	EXPECT_GE(2, llabs((long long)(expected) - (long long)(actual)))

TEST_F(card, polling_is_fast_only_while_someone_watches)
{
	EXPECT_ABOUT(10, polls_in(SEC));
	MUST(fip_binio_watch(self->observer, 0, NULL));
	EXPECT_ABOUT(50, polls_in(50 * MSEC));
	MUST(configure(self->owner, 0, "poll=5ms idle_poll=20ms"));
	EXPECT_ABOUT(20, polls_in(100 * MSEC));
	MUST(fip_subscribe(self->observer, 0, 0));
	EXPECT_ABOUT(10, polls_in(200 * MSEC));
}

TEST_F(card, a_blocked_reader_wakes_when_the_card_is_unbound)
{
	struct fip_event event;
	int status;
	pid_t pid;

	MUST(fip_binio_watch(self->observer, 0xffff, NULL));
	pid = fork();
	if (!pid)
		_exit(-fip_read_event(self->observer, &event, FIP_FOREVER));
	ASSERT_TRUE(wait_until_asleep(pid));
	ASSERT_EQ(0, rebind_device("binio0"));
	ASSERT_EQ(pid, waitpid(pid, &status, 0));
	EXPECT_EQ(ENODEV, WEXITSTATUS(status));
}

#define REFUSED(error, request, type, ...) \
	EXPECT_EQ(error, ioctl_error(fd, FIP_BINIO_IOC_##request, \
				     &((struct fip_binio_##type){ __VA_ARGS__ })))

TEST_F(card, a_spoiled_field_is_refused)
{
	int fd = fip_device_fd(self->owner);

	REFUSED(EINVAL, GET, values, .channels = 0x10000);
	REFUSED(EINVAL, GET, values, .channels = 1, .values = 1);
	REFUSED(EINVAL, WATCH, values, .reserved[3] = 1);
	REFUSED(EINVAL, SET, values, .channels = 1, .values = 2);
	REFUSED(EINVAL, SET, values, .timestamp_ns = 1);
	REFUSED(EINVAL, CLAIM, claim, .channels = 0x80000000);
	REFUSED(EINVAL, CLAIM, claim, .flags = 2);
	REFUSED(EINVAL, RELEASE, claim, .flags = 1);
	REFUSED(EINVAL, CLEAR, clear, .faults = 8);
	REFUSED(EINVAL, CALL, call, .instance = 32, .function = 8);
	REFUSED(EINVAL, CALL, call, .function = 8, .request_length = 257);
	REFUSED(EINVAL, CALL, call, .function = 8, .flags = FIP_BINIO_CALL_UNLINK);
	REFUSED(EINVAL, SET_CONFIG, config, .flags = 8);
	REFUSED(EINVAL, SET_CONFIG, config, .flags = FIP_BINIO_CONFIG_CARD, .poll_us = 99);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].flags = 0x10);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].name = "1.2");
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].current_mode = 4);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].pulse_hz = 15);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].pulse_hz = 110);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].watchdog_us = 10000);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].watchdog_us = 128000);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].debounce_us = 10000001);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 1, .channel[0].reserved[2] = 1);
	REFUSED(EINVAL, SET_CONFIG, config, .channels = 3, .channel = { { "a" }, { "A" } });
	REFUSED(EINVAL, FLASH_READ, flash_data, .offset = 0x3fffff, .length = 2);
	REFUSED(EINVAL, FLASH_READ, flash_data, .length = FIP_BINIO_FLASH_READ_MAX + 1);
	REFUSED(EFAULT, FLASH_READ, flash_data, .length = 4);
	REFUSED(EFAULT, FLASH_BEGIN, flash_data, .length = 4);
	REFUSED(EPERM, FLASH_STEP, flash_progress);

	fd = fip_device_fd(self->observer);
	REFUSED(EBADF, SET_CONFIG, config);
	REFUSED(EBADF, CLAIM, claim);
	REFUSED(EBADF, SET, values);
	REFUSED(EBADF, CLEAR, clear);
	REFUSED(EBADF, FLASH_BEGIN, flash_data);
}

TEST_HARNESS_MAIN
