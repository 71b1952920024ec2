// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * All boards at full load, with wire faults and stalled readers. It runs for
 * FIP_SOAK_FRAMES frames from FIP_SOAK_SEED, and until each kind of trouble has come up.
 * With FIP_SOAK_SHARE, it also goes on until each board has that percentage of the frames.
 */
#include <inttypes.h>
#include <sys/param.h>

#include "traffic/load.h"

#include <kselftest_harness.h>

#define SHORT_RUN		20000
#define REPORT_FRAMES		100000
#define LOADS			3
/* Both in virtual time. */
#define TEST_LIMIT		(7 * 24 * 3600)
#define TIME_TO_SEE_ALL		(60 * SEC)
/* The slab allocator moves by some tens of pages by itself. */
#define MEMORY_SLACK_KB		256

static long kernel_memory_kb(void)
{
	FILE *file = fopen("/proc/meminfo", "r");
	char line[128];
	long total = 0;

	while (file && fgets(line, sizeof(line), file))
		if (strstr(line, "SUnreclaim:") || strstr(line, "VmallocUsed:"))
			total += strtol(strchr(line, ':') + 1, NULL, 10);
	if (file)
		fclose(file);
	return total;
}

FIXTURE(soak) {
	struct load *loads[LOADS];
	int64_t first_frames[LOADS];
};

FIXTURE_SETUP(soak)
{
	unsigned int seed = setting("FIP_SOAK_SEED", 1);

	ASSERT_EQ(0, take_offered_cards());
	self->loads[0] = load_new(&arcnet_load, 0, 2, true, seed);
	self->loads[1] = load_new(&binio_load, 0, 1, true, seed);
	self->loads[2] = load_new(&worldfip_load, 0, 2, true, seed);
	for (int i = 0; i < LOADS; i++) {
		self->first_frames[i] = self->loads[i]->ops->frames(self->loads[i]);
		load_run(self->loads[i]);
	}
}

FIXTURE_TEARDOWN(soak)
{
}

static int64_t frames_of(FIXTURE_DATA(soak) * self, int index)
{
	return self->loads[index]->ops->frames(self->loads[index]) - self->first_frames[index];
}

/* Returns false if a load has failed, or some trouble never comes up. */
static bool run_until(FIXTURE_DATA(soak) * self, int64_t wanted, int64_t share)
{
	int64_t deadline = now_ns() + TIME_TO_SEE_ALL, next_report = REPORT_FRAMES;

	for (;;) {
		int64_t frames = 0, fewest = INT64_MAX;
		bool seen_all = true;

		sleep_ns(100 * MSEC);
		for (int i = 0; i < LOADS; i++) {
			struct load *load = self->loads[i];
			int64_t own = frames_of(self, i);

			if (load_failures ||
			    !load_check(load->has_seen_all || now_ns() < deadline,
					"%s: some trouble never came up", load->boards[0].name))
				return false;
			seen_all &= load->has_seen_all;
			frames += own;
			fewest = MIN(fewest, own);
			/* The quick wires stop at last, so that the slowest can catch up. */
			if (share && load->has_seen_all &&
			    own * (LOADS - 1) * 100 >= wanted * (100 - share))
				load->stopping = true;
		}
		if (frames >= next_report) {
			printf("# %" PRId64 " frames, %ld kB of kernel memory\n", frames,
			       kernel_memory_kb());
			fflush(stdout);
			next_report += REPORT_FRAMES;
		}
		if (seen_all && frames >= wanted && fewest * 100 > frames * share)
			return true;
	}
}

TEST_F_TIMEOUT(soak, nothing_is_damaged_repeated_or_silently_lost, TEST_LIMIT)
{
	int64_t started = now_ns();
	long memory;

	sleep_ns(500 * MSEC);
	memory = kernel_memory_kb();
	ASSERT_GT(memory, 0);
	EXPECT_TRUE(run_until(self, (int64_t)setting("FIP_SOAK_FRAMES", SHORT_RUN),
			      (int64_t)setting("FIP_SOAK_SHARE", 0)));
	memory = kernel_memory_kb() - memory;

	printf("# %" PRId64 " ms, in which the kernel's memory grew by %ld kB\n",
	       (int64_t)((now_ns() - started) / MSEC), memory);
	/* KASAN keeps freed memory out of use. That kernel has kmemleak instead. */
	if (access("/sys/module/kmemleak", F_OK))
		EXPECT_LE(memory, MEMORY_SLACK_KB);
	for (int i = 0; i < LOADS; i++) {
		printf("# %s: %" PRId64 " frames on its wire\n", self->loads[i]->boards[0].name,
		       frames_of(self, i));
		self->loads[i]->stopping = true;
	}
	for (int i = 0; i < LOADS; i++)
		load_end(self->loads[i]);
	EXPECT_FALSE(!!load_failures);
}

TEST_HARNESS_MAIN
