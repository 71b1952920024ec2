// SPDX-License-Identifier: GPL-2.0-or-later
/* Reading the kernel's small files. */
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "fipctl.h"

static __printf(3, 0) size_t read_start(void *bytes, size_t size, const char *format, va_list args)
{
	char path[PATH_MAX];
	ssize_t length;
	int fd;

	vsnprintf(path, sizeof(path), format, args);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return 0;
	length = read(fd, bytes, size);
	close(fd);
	return length < 0 ? 0 : length;
}

size_t read_bytes(void *bytes, size_t size, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	size = read_start(bytes, size, format, args);
	va_end(args);
	return size;
}

bool read_line(char *line, size_t size, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	size = read_start(line, size - 1, format, args);
	va_end(args);
	line[size] = '\0';
	line[strcspn(line, "\n")] = '\0';
	return size;
}
