/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turning stamps of CLOCK_MONOTONIC into the time of day, which may be set or jump at a resume. */
#ifndef FIPCTL_WALL_CLOCK_H
#define FIPCTL_WALL_CLOCK_H

#include <stdint.h>

/**
 * struct wall_clock - the difference between the two clocks; all zeros at first
 * @offset_ns: is the difference now
 * @error_ns: is how far that may be off
 * @checked_ns: is when that was last found to be so
 * @old_offset_ns: is the difference before the latest jump
 * @old_until_ns: is when that was last found to be so
 */
struct wall_clock {
	int64_t offset_ns;
	int64_t error_ns;
	int64_t checked_ns;
	int64_t old_offset_ns;
	int64_t old_until_ns;
};

/* Gives nanoseconds since 1970. */
int64_t wall_time_of(struct wall_clock *clock, int64_t stamp_ns);

#define WALL_TIME_TEXT_SIZE	40

/* Such a time in UTC, as "2025-03-01T08:15:30.123456Z". Returns @text. */
const char *wall_time_text(int64_t time_ns, char text[WALL_TIME_TEXT_SIZE]);
/* The other way. Gives -1 for any other text. */
int64_t parse_wall_time(const char *text);

#endif
