// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include "labctl/client.h"
#include "labctl/port.h"
#include "sim/call.h"

static int connect_error;

static unsigned long read_id(const char *device, const char *attribute)
{
	char path[PATH_MAX], text[16] = "";
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", device, attribute);
	file = fopen(path, "re");
	if (!file)
		return 0;
	if (!fgets(text, sizeof(text), file))
		text[0] = '\0';
	fclose(file);
	return strtoul(text, NULL, 16);
}

static int open_control_device(void)
{
	int directory = -1;
	glob_t devices;
	size_t i;

	glob("/sys/bus/pci/devices/*", 0, NULL, &devices);
	for (i = 0; i < devices.gl_pathc && directory < 0; i++)
		if (read_id(devices.gl_pathv[i], "device") == MAILBOX_PCI_DEVICE &&
		    read_id(devices.gl_pathv[i], "vendor") == MAILBOX_PCI_VENDOR)
			directory = open(devices.gl_pathv[i], O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	globfree(&devices);
	return directory;
}

static void *map_bar(int directory, const char *resource, size_t size)
{
	int fd = openat(directory, resource, O_RDWR | O_CLOEXEC);
	void *memory = MAP_FAILED;

	if (fd >= 0)
		memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (memory == MAP_FAILED)
		connect_error = errno;
	if (fd >= 0)
		close(fd);
	return memory;
}

static void ring_doorbell(void *doorbell, struct mailbox *mailbox)
{
	__atomic_store_n((uint32_t *)doorbell, 1, __ATOMIC_RELEASE);
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
}

static struct mailbox_client mapped = { .ring = ring_doorbell };
static int control_device;

static void connect_once(void)
{
	control_device = open_control_device();
	if (control_device < 0)
		return;
	mapped.context = map_bar(control_device, "resource0", MAILBOX_DOORBELL_SIZE);
	mapped.mailbox = map_bar(control_device, "resource1", MAILBOX_SIZE);
}

static int give_up(FILE *err, const char *action, int error)
{
	fprintf(err, "labctl: cannot %s: %s\n", action, strerror(error));
	return CALL_FAILED;
}

/* The streams are written under the lock, so one that blocks would hold up every other labctl. */
int port_call_lasting(int argc, char *const *argv, uint32_t *lasts, FILE *out, FILE *err)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct mailbox_client client;
	int lock, status;

	pthread_once(&once, connect_once);
	if (control_device < 0) {
		fputs("labctl: this is not the lab's guest; try: tools/lab/run -- labctl list\n",
		      err);
		return CALL_FAILED;
	}
	if (connect_error)
		return give_up(err, "reach the rig's control device", connect_error);
	client = mapped;
	client.out = out;
	client.err = err;
	client.lasts = lasts;
	/* A file of its own, since threads and children would share a lock on the other. */
	lock = openat(control_device, ".", O_RDONLY | O_CLOEXEC);
	if (lock < 0)
		return give_up(err, "start", errno);
	if (TEMP_FAILURE_RETRY(flock(lock, LOCK_EX)))
		status = give_up(err, "start", errno);
	else
		status = mailbox_call(&client, argc, argv);
	flock(lock, LOCK_UN);
	close(lock);
	return status;
}

int port_call(int argc, char *const *argv, FILE *out, FILE *err)
{
	return port_call_lasting(argc, argv, NULL, out, err);
}

void port_close_others(void)
{
	close_range(STDERR_FILENO + 1, control_device - 1, 0);
	close_range(control_device + 1, UINT_MAX, 0);
}
