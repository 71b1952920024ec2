// SPDX-License-Identifier: GPL-2.0-or-later
/* What a driver said about a card. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "doctor.h"

/* The largest record of /dev/kmsg */
#define RECORD_SIZE	8192

/* A line of a driver's about a PCI card: "DRIVER ADDRESS: TEXT". */
struct log_line {
	char record[RECORD_SIZE];
	unsigned long priority;
	char *driver, *address, *text;
};

static int open_log(void)
{
	return open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

/* A record is "PRIORITY,...;MESSAGE\n". */
static bool split(struct log_line *line)
{
	line->priority = strtoul(line->record, NULL, 10);
	line->record[strcspn(line->record, "\n")] = '\0';
	line->driver = strchr(line->record, ';');
	line->address = line->driver ? strchr(++line->driver, ' ') : NULL;
	line->text = line->address ? strstr(line->address, ": ") : NULL;
	if (!line->text || line->priority > LOG_DEBUG)
		return false;
	*line->address++ = '\0';
	*line->text = '\0';
	line->text += 2;
	return true;
}

static bool next_line(int fd, struct log_line *line)
{
	ssize_t length;

	/* EPIPE means that some records were overwritten. */
	while ((length = read(fd, line->record, RECORD_SIZE - 1)) > 0 ||
	       (length && errno == EPIPE)) {
		line->record[length > 0 ? length : 0] = '\0';
		if (split(line))
			return true;
	}
	return false;
}

int find_probe_failure(const char *module, const char *address, char *reason, size_t size)
{
	struct log_line line;
	int fd = open_log();

	if (fd < 0)
		return -errno;
	*reason = '\0';
	while (next_line(fd, &line)) {
		if (strcmp(line.driver, module) != 0 || strcmp(line.address, address) != 0)
			continue;
		/* The driver's own reason is worth more than the driver core's line after it. */
		if (!strncmp(line.text, "error -", strlen("error -")) ||
		    (!*reason && strstr(line.text, "failed with error")))
			snprintf(reason, size, "%s", line.text);
		else if (line.priority == LOG_INFO)
			*reason = '\0';
	}
	close(fd);
	return *reason != '\0';
}

/* fip_core removes such a card, so nothing else remembers it. */
void examine_pulled_cards(struct checkup *checkup)
{
	struct log_line line;
	int fd = open_log();
	char vendor[16];

	if (fd < 0)
		return;
	while (next_line(fd, &line)) {
		if (!strstr(line.text, "the card was pulled") ||
		    read_line(vendor, sizeof(vendor), PCI_DEVICES "/%s/vendor", line.address))
			continue;
		add_finding(checkup, FIP_WARNING, "card-gone", line.address,
			    "a card of %s was pulled from this slot, or lost its power",
			    line.driver);
		advise(checkup, "Once it is back, have the kernel look for it.");
		suggest_as_root(checkup, "sh -c 'echo 1 >/sys/bus/pci/rescan'");
	}
	close(fd);
}
