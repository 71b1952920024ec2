// SPDX-License-Identifier: GPL-2.0-or-later
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "bench.h"
#include "pci.h"

const char *pci_find(unsigned int device_id)
{
	const char *folder = shell_output("set -- $(grep -lx %#06x /sys/bus/pci/devices/*/device) "
					  "&& echo ${1%%/*}", device_id);

	if (!folder || !*folder)
		errx(EXIT_FAILURE, "no PCI device has the ID %04x; use 'make bench'", device_id);
	return folder;
}

void *pci_map(const char *folder, unsigned int bar, size_t size)
{
	char path[PATH_MAX];
	void *memory;
	int fd;

	snprintf(path, sizeof(path), "%s/resource%u", folder, bar);
	fd = open(path, O_RDWR | O_CLOEXEC);
	memory = fd < 0 ? MAP_FAILED : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (memory == MAP_FAILED)
		err(EXIT_FAILURE, "cannot map %s", path);
	close(fd);
	return memory;
}
