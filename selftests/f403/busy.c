// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/seven.rig */
/* A real-time program keeps its outputs beside any task of a lower priority, at 1 us an access. */
#include <fcntl.h>
#include <glob.h>

#include "card.h"
#include "rivals.h"

#define OUR_PRIORITY	80
#define CARDS		7

static void read_levels(void *device)
{
	uint32_t levels;

	fip_binio_get(device, UINT16_MAX, &levels);
}

static void read_status(void *device)
{
	struct fip_binio_status status;

	fip_binio_get_status(device, &status);
}

static void read_alarm(void *device)
{
	static glob_t alarms;
	char text[8];
	int fd;

	if (!alarms.gl_pathc && glob("/sys/class/fip/binio0/device/hwmon/*/in2_alarm", 0, NULL,
				     &alarms))
		abort();
	fd = open(alarms.gl_pathv[0], O_RDONLY);
	if (read(fd, text, sizeof(text)) < 0)
		abort();
	close(fd);
}

static void write_in_the_same_group(void *device)
{
	fip_binio_claim(device, CH(1, 2), 0);
	fip_binio_set(device, CH(1, 2), 0);
}

static void (*work_of_rival)(void *device);

/* At nice 19, a task that has computed for a while waits long for its next turn, even in a call. */
static void compute_and_work(void *device)
{
	compute_for(MSEC);
	work_of_rival(device);
}

FIXTURE(busy) {
	struct fip_device *owner;
	struct fip_device *other;
	pid_t rivals[2];
};

FIXTURE_VARIANT(busy) {
	void (*work)(void *device);
	struct rival computer;
};

FIXTURE_VARIANT_ADD(busy, a_reader_and_a_hog) { .work = read_levels };
FIXTURE_VARIANT_ADD(busy, a_status_reader_and_a_hog) { .work = read_status };
FIXTURE_VARIANT_ADD(busy, a_reader_of_hwmon_and_a_hog) { .work = read_alarm };
FIXTURE_VARIANT_ADD(busy, a_writer_and_a_hog) { .work = write_in_the_same_group };

FIXTURE_VARIANT_ADD(busy, a_reader_and_a_real_time_task) {
	.work = read_levels,
	.computer = { 10, .busy_ns = 60 * MSEC, .rest_ns = 7 * MSEC },
};

/* This is above the usual priority of an interrupt's thread. */
FIXTURE_VARIANT_ADD(busy, a_status_reader_and_a_high_real_time_task) {
	.work = read_status,
	.computer = { 60, .busy_ns = 60 * MSEC, .rest_ns = 7 * MSEC },
};

FIXTURE_SETUP(busy)
{
	ASSERT_EQ(0, rebind_device("binio0"));
	LAB("access-time 1us");
	MUST(fip_open("binio0", FIP_OPEN_WRITE, &self->owner));
	MUST(fip_open("binio0", FIP_OPEN_WRITE, &self->other));
	MUST(configure(self->owner, CH(1, 2), "direction=output"));
	MUST(configure(self->owner, CH(1, 1), "direction=output watchdog=40ms"));
	MUST(fip_binio_claim(self->owner, CH(1, 1), 0));
	/* A real-time task starves the poller too, so that has to be at work. */
	if (variant->computer.priority)
		MUST(fip_binio_watch(self->other, UINT16_MAX, NULL));
	ASSERT_EQ(0, run_at_priority(OUR_PRIORITY));
	work_of_rival = variant->work;
	self->rivals[0] = rival_start(&(struct rival){
		.nice = 19, .context = self->other,
		.work = variant->computer.priority ? variant->work : compute_and_work,
	});
	self->rivals[1] = rival_start(&variant->computer);
	ASSERT_LT(0, self->rivals[0]);
	ASSERT_LT(0, self->rivals[1]);
}

FIXTURE_TEARDOWN(busy)
{
	rival_stop(self->rivals[1]);
	rival_stop(self->rivals[0]);
	labctl("binio0 access-time 0");
	fip_close(self->owner);
	fip_close(self->other);
}

TEST_F(busy, an_output_outlives_its_watchdog)
{
	for (int i = 0; i < 20; i++) {
		MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
		sleep_ns(10 * MSEC);
	}
	MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
	EXPECT_EQ(0, status_of(self->owner, NUMBER(1, 1)).faults);
}

TEST_F(card, edges_and_releases_do_not_wait_for_a_real_time_task)
{
	struct fip_binio_input_event input;
	pid_t rival;

	MUST(close_outputs(self->owner, CH(1, 1)));
	sleep_ns(5 * MSEC);
	MUST(fip_binio_watch(self->observer, CH(2, 1), NULL));
	ASSERT_EQ(0, run_at_priority(OUR_PRIORITY));
	rival = rival_start(&(struct rival){ 60, .busy_ns = 100 * MSEC, .rest_ns = SEC });
	ASSERT_LT(0, rival);
	sleep_ns(5 * MSEC);
	MUST(fip_binio_release(self->owner, CH(1, 1)));
	MUST(next_input(self->observer, &input, 20 * MSEC));
	EXPECT_EQ(0, input.level);
	rival_stop(rival);
}

static bool doctor_says_stretched(void)
{
	return !shell("fipctl --json doctor | grep -q polls-stretched");
}

/* The sleeper stands for any ordinary program, such as the one that feeds a watchdog. */
TEST_F(card, seven_lively_cards_leave_time_for_an_ordinary_program)
{
	struct fip_device *watchers[CARDS];
	int64_t longest = 0, stretched = 0;
	char name[16];

	for (int i = 0; i < CARDS; i++) {
		snprintf(name, sizeof(name), "binio%d", i);
		MUST(fip_open(name, 0, &watchers[i]));
		ASSERT_NE(NULL, labctl("%s access-time 1us", name));
		for (int group = 2; group <= 4; group++)
			ASSERT_NE(NULL, labctl("%s pulse %d.4 width=5ms period=10ms count=300",
					       name, group));
	}
	for (int i = 0; i < CARDS; i++)
		MUST(fip_binio_watch(watchers[i], UINT16_MAX, NULL));
	for (int i = 0; i < 20; i++) {
		int64_t began = now_ns();

		sleep_ns(10 * MSEC);
		if (now_ns() - began > longest)
			longest = now_ns() - began;
	}
	EXPECT_GT(40 * MSEC, longest);
	EXPECT_TRUE(doctor_says_stretched());

	for (int i = 0; i < CARDS; i++) {
		fip_close(watchers[i]);
		snprintf(name, sizeof(name), "binio%d", i);
		stretched += driver_counter(name, "polls_stretched") > 0;
		labctl("%s access-time 0", name);
		labctl("%s drive 2.4=0 3.4=0 4.4=0", name);
	}
	EXPECT_EQ(CARDS, stretched);
	EXPECT_FALSE(doctor_says_stretched());
}

/* With so small a budget, waking up after one pause costs enough for another. */
TEST_F(card, polling_goes_on_under_the_smallest_budget)
{
	static const char budget[] = "/sys/module/fip_f403/parameters/poll_budget";
	/* On the debug kernel, one poll can spend the budget of over 100 ms. */
	int64_t patience = (strcmp(getenv("FIP_LAB_KERNEL") ?: "", "debug") ? 100 : 500) * MSEC;
	struct fip_binio_input_event input;

	ASSERT_EQ(0, write_file(budget, "1"));
	MUST(fip_binio_watch(self->observer, CH(3, 1), NULL));
	for (int i = 1; i <= 20; i++) {
		LAB("drive 3.1=%d", i % 2);
		EXPECT_EQ(0, next_input(self->observer, &input, patience));
	}
	EXPECT_LT(0, counted("polls_stretched"));
	ASSERT_EQ(0, write_file(budget, "30"));
}

TEST_F(card, a_card_that_answers_at_once_is_not_taken_for_stuck)
{
	uint32_t levels;

	LAB("set ack_delay=2us");
	for (int i = 0; i < 1500; i++)
		MUST(fip_binio_get(self->observer, UINT16_MAX, &levels));
	LAB("set ack_delay=50us");
	EXPECT_EQ(0, counted("interrupt_storms"));
	EXPECT_EQ(0, counted("interrupts_missed"));
}

TEST_HARNESS_MAIN
