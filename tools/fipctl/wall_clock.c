// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * NTP slews both clocks alike, so their difference changes only in jumps. It is measured anew
 * only after one. Measuring it for each stamp would add jitter to the time between two frames.
 */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "fipctl.h"
#include "wall_clock.h"

#define ATTEMPTS	3

/* The clocks cannot be read at one instant, so a reading gives a range for their difference. */
struct reading {
	int64_t least_ns;
	int64_t width_ns;
	int64_t began_ns;
};

static struct reading read_clocks(void)
{
	int64_t before = monotonic_ns(), after;
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	after = monotonic_ns();
	return (struct reading){
		.least_ns = now.tv_sec * NSEC_PER_SEC + now.tv_nsec - after,
		.width_ns = after - before,
		.began_ns = before,
	};
}

static struct reading read_clocks_closely(void)
{
	struct reading best = read_clocks(), next;

	for (int i = 1; i < ATTEMPTS; i++) {
		next = read_clocks();
		if (next.width_ns < best.width_ns)
			best = next;
	}
	return best;
}

static bool agrees(const struct wall_clock *clock, const struct reading *reading)
{
	return clock->offset_ns >= reading->least_ns - clock->error_ns &&
	       clock->offset_ns <= reading->least_ns + reading->width_ns + clock->error_ns;
}

int64_t wall_time_of(struct wall_clock *clock, int64_t stamp_ns)
{
	struct reading reading = read_clocks();
	int64_t time_ns;

	if (!agrees(clock, &reading)) {
		clock->old_offset_ns = clock->offset_ns;
		clock->old_until_ns = clock->checked_ns;
		reading = read_clocks_closely();
		clock->error_ns = (reading.width_ns + 1) / 2;
		clock->offset_ns = reading.least_ns + clock->error_ns;
	}
	clock->checked_ns = reading.began_ns;

	/* Nothing tells when the jump was. An event that may be from after it is taken to be. */
	time_ns = stamp_ns +
		  (stamp_ns < clock->old_until_ns ? clock->old_offset_ns : clock->offset_ns);
	return time_ns > 0 ? time_ns : 0;
}

const char *wall_time_text(int64_t time_ns, char text[WALL_TIME_TEXT_SIZE])
{
	time_t seconds = time_ns / NSEC_PER_SEC;
	struct tm date = {};
	size_t length;

	gmtime_r(&seconds, &date);
	length = strftime(text, WALL_TIME_TEXT_SIZE, "%FT%T", &date);
	snprintf(text + length, WALL_TIME_TEXT_SIZE - length, ".%06dZ",
		 (int)(time_ns % NSEC_PER_SEC / 1000));
	return text;
}

int64_t parse_wall_time(const char *text)
{
	struct tm date = {};
	const char *rest = strptime(text, "%FT%T.", &date);
	int64_t seconds = rest ? timegm(&date) : -1;

	if (seconds < 0 || seconds >= INT64_MAX / NSEC_PER_SEC || strspn(rest, "0123456789") != 6 ||
	    strcmp(rest + 6, "Z") != 0)
		return -1;
	return seconds * NSEC_PER_SEC + strtoll(rest, NULL, 10) * 1000;
}
