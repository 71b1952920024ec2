// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl: hands its arguments to the rig. The commands themselves live in the models. */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include "labctl/client.h"
#include "sim/call.h"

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
	if (directory < 0)
		errx(CALL_FAILED, "this is not the lab's guest; try: tools/lab/run -- labctl list");
	return directory;
}

static void *map_bar(int directory, const char *resource, size_t size)
{
	int fd = openat(directory, resource, O_RDWR | O_CLOEXEC);
	void *memory = MAP_FAILED;

	if (fd >= 0)
		memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (memory == MAP_FAILED)
		err(CALL_FAILED, "cannot reach the rig's control device");
	close(fd);
	return memory;
}

static void ring_doorbell(void *doorbell, struct mailbox *mailbox)
{
	__atomic_store_n((uint32_t *)doorbell, 1, __ATOMIC_RELEASE);
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
}

int main(int argc, char **argv)
{
	struct mailbox_client client = { .ring = ring_doorbell, .err = stderr };
	int directory = open_control_device(), status;
	char *output = NULL;
	size_t size = 0;

	client.context = map_bar(directory, "resource0", MAILBOX_DOORBELL_SIZE);
	client.mailbox = map_bar(directory, "resource1", MAILBOX_SIZE);

	/* Output waits for the unlock, so that a slow reader holds up no other labctl. */
	client.out = open_memstream(&output, &size);
	if (!client.out || flock(directory, LOCK_EX))
		err(CALL_FAILED, "cannot start");
	status = mailbox_call(&client, argc - 1, argv + 1);
	close(directory);

	fclose(client.out);
	if (fwrite(output, 1, size, stdout) != size || fflush(stdout))
		err(CALL_FAILED, "cannot write the output");
	free(output);
	return status;
}
