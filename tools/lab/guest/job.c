// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The job is a file of QEMU's firmware configuration device, which is empty while the machine
 * boots to be saved. The guest asks for it, and is never interrupted by it. So a resumed machine
 * finds it at the very same instruction in every run, however busy the host is.
 */
#include <endian.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/io.h>
#include <unistd.h>

#include "guest/guest.h"

#define SELECTOR_PORT	0x510
#define DATA_PORT	0x511
#define PORTS		2
#define DIRECTORY_KEY	0x19
#define JOB_FILE	"opt/fipstack/job"
#define RETRY_US	10000

/* The numbers are big-endian. */
struct directory_entry {
	uint32_t size;
	uint16_t key;
	uint16_t reserved;
	char name[56];
};

static uint16_t find_job_file(void)
{
	struct directory_entry entry = {};
	uint32_t count = 0;

	outw(DIRECTORY_KEY, SELECTOR_PORT);
	insb(DATA_PORT, &count, sizeof(count));
	/* The C library does not tell the compiler that insb() writes to memory. */
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	for (count = be32toh(count); count; count--) {
		insb(DATA_PORT, &entry, sizeof(entry));
		__atomic_signal_fence(__ATOMIC_SEQ_CST);
		if (!strcmp(entry.name, JOB_FILE))
			return be16toh(entry.key);
	}
	die("finding the job");
}

static char *read_word(void)
{
	char *word, byte;
	size_t size;
	FILE *text = open_memstream(&word, &size);

	while (text && (byte = (char)inb(DATA_PORT)))
		fputc(byte, text);
	if (!text || fclose(text))
		die("reading the job");
	return word;
}

static long long read_number(void)
{
	char *word = read_word();
	long long number = strtoll(word, NULL, 10);

	free(word);
	return number;
}

/* A count, then that many words. */
static char **read_list(void)
{
	size_t count = read_number();
	char **list = calloc(count + 1, sizeof(*list));

	if (!list)
		die("reading the job");
	for (size_t i = 0; i < count; i++)
		list[i] = read_word();
	return list;
}

void wait_for_job(struct job *job, int port)
{
	uint16_t key;
	char *mode;

	if (ioperm(SELECTOR_PORT, PORTS, true))
		die("reaching the firmware configuration");
	key = find_job_file();
	/* The launcher saves the machine within this loop, and each run resumes it. */
	send_message(port, MESSAGE_READY, NULL, 0);
	do {
		usleep(RETRY_US);
		outw(key, SELECTOR_PORT);
	} while (!inb(DATA_PORT));

	outw(key, SELECTOR_PORT);
	job->time = read_number();
	job->directory = read_word();
	job->out_directory = read_word();
	job->modules_directory = read_word();
	job->preload_list = read_word();
	mode = read_word();
	job->on_terminal = !strcmp(mode, "terminal");
	free(mode);
	job->environment = read_list();
	job->command = read_list();
	ioperm(SELECTOR_PORT, PORTS, false);
}
