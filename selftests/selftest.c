// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "selftest.h"

static char output[65536];

static __printf(1, 0) int run(const char *format, va_list args)
{
	char *command;
	size_t length;
	FILE *pipe;
	int status;

	if (vasprintf(&command, format, args) < 0)
		return -1;
	pipe = popen(command, "r");
	free(command);
	if (!pipe)
		return -1;

	length = fread(output, 1, sizeof(output) - 1, pipe);
	if (length && output[length - 1] == '\n')
		length--;
	output[length] = '\0';
	status = pclose(pipe);
	return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

int shell(const char *format, ...)
{
	va_list args;
	int status;

	va_start(args, format);
	status = run(format, args);
	va_end(args);
	return status;
}

const char *shell_output(const char *format, ...)
{
	va_list args;
	int status;

	va_start(args, format);
	status = run(format, args);
	va_end(args);
	return status ? NULL : output;
}

int write_file(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY), err;

	if (fd < 0)
		return -errno;
	err = write(fd, text, strlen(text)) < 0 ? -errno : 0;
	close(fd);
	return err;
}

unsigned long setting(const char *name, unsigned long usual)
{
	const char *text = getenv(name);

	return text && *text ? strtoul(text, NULL, 0) : usual;
}

int ioctl_error(int fd, unsigned long request, void *arg)
{
	return ioctl(fd, request, arg) < 0 ? errno : 0;
}

int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SEC + now.tv_nsec;
}

void sleep_ns(int64_t ns)
{
	struct timespec left = { .tv_sec = ns / SEC, .tv_nsec = ns % SEC };

	while (nanosleep(&left, &left) && errno == EINTR)
		;
}

static void ignore(int number)
{
}

void catch_signal(int number, int flags)
{
	sigaction(number, &(struct sigaction){ .sa_handler = ignore, .sa_flags = flags }, NULL);
}

static struct timeval timeval_of(int64_t ns)
{
	return (struct timeval){ .tv_sec = ns / SEC, .tv_usec = ns % SEC / USEC };
}

void signal_after(int64_t ns, int flags)
{
	catch_signal(SIGALRM, flags);
	setitimer(ITIMER_REAL, &(struct itimerval){ .it_value = timeval_of(ns) }, NULL);
}

void signal_every(int64_t ns)
{
	catch_signal(SIGALRM, 0);
	setitimer(ITIMER_REAL, &(struct itimerval){ timeval_of(ns), timeval_of(ns) }, NULL);
}

static bool is_asleep(pid_t pid)
{
	char path[32], stat[128] = "";
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	file = fopen(path, "r");
	if (!file)
		return false;
	if (!fgets(stat, sizeof(stat), file))
		stat[0] = '\0';
	fclose(file);
	return strstr(stat, ") S ");
}

bool wait_until_asleep(pid_t pid)
{
	int64_t deadline = now_ns() + 5 * SEC;

	while (!is_asleep(pid)) {
		if (now_ns() > deadline)
			return false;
		sleep_ns(MSEC);
	}
	return true;
}

static int tell_driver(const struct binding *binding, const char *action)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/bus/pci/drivers/%s/%s", binding->driver, action);
	return -write_file(path, binding->address);
}

static int name_of_link(const char *device, const char *link, char *name, size_t size)
{
	char path[PATH_MAX], target[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/class/fip/%s/%s", device, link);
	if (!realpath(path, target))
		return errno;
	return (size_t)snprintf(name, size, "%s", basename(target)) < size ? 0 : ENAMETOOLONG;
}

int unbind_device(const char *device, struct binding *binding)
{
	return name_of_link(device, "device", binding->address, sizeof(binding->address)) ?:
	       name_of_link(device, "device/driver", binding->driver, sizeof(binding->driver)) ?:
	       tell_driver(binding, "unbind");
}

int bind_device(const struct binding *binding)
{
	return tell_driver(binding, "bind");
}

int rebind_device(const char *device)
{
	struct binding binding;

	return unbind_device(device, &binding) ?: bind_device(&binding);
}

bool is_preempt_rt(void)
{
	return !access("/sys/kernel/realtime", F_OK);
}
