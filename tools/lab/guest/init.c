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
	wait_for_job(&job, port);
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
