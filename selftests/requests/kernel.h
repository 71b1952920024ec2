/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the kernel must not give away: its memory, and room in its log. */
#ifndef REQUESTS_KERNEL_H
#define REQUESTS_KERNEL_H

#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The tests fill their own buffers with this, to see what the kernel leaves out. */
#define UNWRITTEN	0x77

static inline bool is_all(const void *memory, size_t size, uint8_t value)
{
	const uint8_t *bytes = memory;

	return !size || (*bytes == value && !memcmp(bytes, bytes + 1, size - 1));
}

/*
 * Whether @memory holds a kernel address, or what the debug kernel fills unused
 * stack and heap with. Debian's kernels fill them with zeros, which hide a leak.
 */
static inline bool looks_stale(const void *memory, size_t size)
{
	static const uint8_t fillings[] = { 0xfe, 0xaa, 0x6b, 0x5a, 0xcc, UNWRITTEN };
	const uint8_t *bytes = memory;

	for (size_t i = 0; i + 4 <= size; i++) {
		if (memchr(fillings, bytes[i], sizeof(fillings)) && is_all(bytes + i, 4, bytes[i]))
			return true;
		if (i % 8 == 4 && is_all(bytes + i + 2, 2, 0xff) && bytes[i + 1] >= 0x80 &&
		    !is_all(bytes + i - 4, 3, bytes[i - 4]))
			return true;
	}
	return false;
}

static inline int open_log(void)
{
	int fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);

	lseek(fd, 0, SEEK_END);
	return fd;
}

/* The lines since open_log() that mention @word, of which the first is printed. */
static inline int count_log(int fd, const char *word)
{
	char line[8192];
	ssize_t length;
	int count = 0;

	while ((length = read(fd, line, sizeof(line) - 1)) > 0) {
		line[length] = '\0';
		if (strstr(line, word) && !count++)
			printf("# %.*s\n", (int)strcspn(line, "\n"), line);
	}
	return fd < 0 ? -1 : count;
}

#endif
