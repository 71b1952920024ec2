// SPDX-License-Identifier: GPL-2.0-or-later
#include <fcntl.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "guest/guest.h"

void die(const char *what)
{
	fprintf(stderr, "lab: guest: %s: %m\n", what);
	exit(1);
}

static char *read_word(FILE *from)
{
	char *word = NULL;
	size_t size = 0;

	if (getdelim(&word, &size, '\0', from) < 0)
		die("reading the job");
	return word;
}

/* A count, then that many words. */
static char **read_list(FILE *from)
{
	char *count_text = read_word(from), **list;
	size_t count = strtoul(count_text, NULL, 10), i;

	free(count_text);
	list = calloc(count + 1, sizeof(*list));
	if (!list)
		die("reading the job");
	for (i = 0; i < count; i++)
		list[i] = read_word(from);
	return list;
}

static void read_job(int port, struct job *job)
{
	FILE *from = fdopen(dup(port), "r");
	char *time, *mode;

	if (!from)
		die("reading the job");
	time = read_word(from);
	job->time = strtoll(time, NULL, 10);
	free(time);
	job->directory = read_word(from);
	job->out_directory = read_word(from);
	job->modules_directory = read_word(from);
	job->preload_list = read_word(from);
	mode = read_word(from);
	job->on_terminal = !strcmp(mode, "terminal");
	free(mode);
	job->environment = read_list(from);
	job->command = read_list(from);
	fclose(from);
}

static void report_exit(int port, int status)
{
	FILE *file = fopen("/proc/sys/kernel/tainted", "r");
	char taint[32], text[64];

	if (!file || !fgets(taint, sizeof(taint), file))
		die("reading the kernel's taint");
	fclose(file);
	snprintf(text, sizeof(text), "%d %s", status, taint);
	send_message(port, MESSAGE_EXIT, text, strlen(text));
}

static void start_loopback(void)
{
	struct ifreq request = { .ifr_name = "lo", .ifr_flags = IFF_UP };
	int fd = socket(AF_INET, SOCK_DGRAM, 0);

	if (fd < 0 || ioctl(fd, SIOCSIFFLAGS, &request))
		die("starting the loopback interface");
	close(fd);
}

int main(void)
{
	static struct job job;
	int port, status;

	load_boot_modules();
	start_loopback();
	port = open_port("control", O_RDWR);
	/* The launcher saves the machine here, and each run resumes it. */
	send_message(port, MESSAGE_READY, NULL, 0);
	read_job(port, &job);
	clock_settime(CLOCK_REALTIME, &(struct timespec){ .tv_sec = job.time });
	enter_host_tree(&job);

	status = run_job(&job, port);
	sync();
	check_for_leaks(&job);
	report_exit(port, status);
	/* The launcher ends the machine, once it has all that was sent. */
	for (;;)
		pause();
}
