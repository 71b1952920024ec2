// SPDX-License-Identifier: GPL-2.0-or-later
/* kernels: 6.1 */
/*
 * This kernel looks a line's chip up, lets other tasks run, and only then tells the chip that
 * the line is closed. The test holds a thread at each such point while the card is replaced.
 */
#include <pthread.h>
#include <stdatomic.h>

#include "card.h"
#include "gpio_request.h"
#include "rivals.h"

#define LINE		NUMBER(1, 1)
#define STEP_NS		40
#define LONGEST_CLOSE	(100 * USEC)

enum priority { CLOSER = 1, SPINNER, TESTER };

static atomic_int closer_id;
static atomic_bool has_closed;

static void *close_line(void *line)
{
	closer_id = gettid();
	close(*(int *)line);
	has_closed = true;
	return NULL;
}

/* The thread does not run before its creator sleeps. */
static pthread_t start_closer(int *line)
{
	pthread_t thread;

	has_closed = false;
	if (pthread_create(&thread, NULL, close_line, line) || pthread_setschedprio(thread, CLOSER))
		abort();
	return thread;
}

/* Gives the innermost line of the closer's stack in the kernel, if that is in gpiod_free(). */
static bool closer_is_in_gpiolib(char *place, int size)
{
	char path[64];
	FILE *stack;
	bool is_there;

	snprintf(path, sizeof(path), "/proc/self/task/%d/stack", closer_id);
	stack = fopen(path, "r");
	if (!stack)
		return false;
	is_there = fgets(place, size, stack) && strstr(place, " gpiod_free");
	fclose(stack);
	return is_there;
}

TEST_F_TIMEOUT(card, a_late_close_leaves_the_next_card_alone, 600)
{
	char place[128], staged_place[128] = "";
	int staged = 0;

	/* Unbinding needs ordinary tasks, which get their turn when this budget is spent. */
	ASSERT_EQ(0, write_file("/proc/sys/kernel/sched_rt_runtime_us", "50000"));
	ASSERT_EQ(0, run_at_priority(TESTER));
	for (int64_t delay = STEP_NS; delay < LONGEST_CLOSE && staged < 2; delay += STEP_NS) {
		int line = request_lines(LINE, 1, GPIO_V2_LINE_FLAG_INPUT), next_line;
		pthread_t closer;
		pid_t spinner;

		ASSERT_LE(0, line);
		closer = start_closer(&line);
		sleep_ns(delay);
		if (!closer_is_in_gpiolib(place, sizeof(place)) || !strcmp(place, staged_place)) {
			pthread_join(closer, NULL);
			continue;
		}

		printf("# after %lld ns at %s", (long long)delay, place);
		snprintf(staged_place, sizeof(staged_place), "%s", place);
		staged++;
		spinner = rival_start(&(struct rival){ .priority = SPINNER });
		ASSERT_EQ(0, rebind_device("binio0"));
		next_line = request_lines(LINE, 1, GPIO_V2_LINE_FLAG_OUTPUT);
		ASSERT_EQ(0, write_lines(next_line, 1, 1));
		ASSERT_FALSE(!!has_closed);
		rival_stop(spinner);
		pthread_join(closer, NULL);
		EXPECT_STREQ("1", lab_says("switch 1.1"));
		close(next_line);
	}
	/* One point is before the look-up, and one after it. */
	EXPECT_EQ(2, staged);
}

TEST_HARNESS_MAIN
