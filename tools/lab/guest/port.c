// SPDX-License-Identifier: GPL-2.0-or-later
/* The virtio ports that lead to the launcher. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "guest/guest.h"

#define PORTS		"/sys/class/virtio-ports/"
#define RETRY_US	1000

static bool has_name(const char *port, const char *name)
{
	char path[PATH_MAX], text[64] = "";
	FILE *file;

	snprintf(path, sizeof(path), "%s/name", port);
	file = fopen(path, "re");
	if (!file)
		return false;
	if (fgets(text, sizeof(text), file))
		text[strcspn(text, "\n")] = '\0';
	fclose(file);
	return !strcmp(text, name);
}

static int try_port(const char *name, int flags)
{
	char path[PATH_MAX];
	glob_t ports;
	int fd = -1;
	size_t i;

	glob(PORTS "*", 0, NULL, &ports);
	for (i = 0; i < ports.gl_pathc && fd < 0; i++) {
		snprintf(path, sizeof(path), "/dev/%s", ports.gl_pathv[i] + strlen(PORTS));
		if (has_name(ports.gl_pathv[i], name))
			fd = open(path, flags | O_CLOEXEC);
	}
	globfree(&ports);
	return fd;
}

/* Ports appear a moment after their driver. The launcher gives up if one never does. */
int open_port(const char *name, int flags)
{
	int fd;

	while ((fd = try_port(name, flags)) < 0)
		usleep(RETRY_US);
	return fd;
}

static void write_all(int port, const void *data, size_t length)
{
	while (length) {
		ssize_t written = write(port, data, length);

		if (written < 0 && errno == EINTR)
			continue;
		if (written < 0)
			die("writing to the launcher");
		data = (const char *)data + written;
		length -= written;
	}
}

void send_message(int port, enum message_type type, const void *data, size_t length)
{
	const uint8_t header[] = { type, length, length >> 8, length >> 16, length >> 24 };

	write_all(port, header, sizeof(header));
	write_all(port, data, length);
}
