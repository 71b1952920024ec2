// SPDX-License-Identifier: GPL-2.0-or-later
/* On the debug kernel, a run ends with unloading our modules and a search for leaked memory. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "guest/guest.h"

#define KMEMLEAK	"/sys/kernel/debug/kmemleak"
/* kmemleak passes over younger objects. */
#define MIN_AGE_S	5
#define NAMELESS_FRAME	"    0x"

/* The newest module is listed first, so each driver comes before the core. */
static void unload_modules(void)
{
	FILE *modules = fopen("/proc/modules", "r");
	char *list = NULL, *rest, *line;
	size_t size;

	/* All of it at once, since the list shrinks under the loop. */
	if (!modules)
		die("/proc/modules");
	rest = getdelim(&list, &size, '\0', modules) > 0 ? list : NULL;
	fclose(modules);
	while ((line = strsep(&rest, "\n")))
		if (!strncmp(line, "fip_", strlen("fip_")))
			syscall(SYS_delete_module, strsep(&line, " "), O_NONBLOCK);
	free(list);
}

static void scan(int kmemleak)
{
	/* A write moves the position, and the report would then lack its start. */
	if (write(kmemleak, "scan", 4) < 0 || lseek(kmemleak, 0, SEEK_SET))
		die(KMEMLEAK);
}

/* The launcher fails a run that has "BUG: " on its console. */
static void copy_report_to_console(int kmemleak)
{
	const char *heading = "BUG: memory leak\n";
	FILE *report = fdopen(kmemleak, "r");
	char line[512];

	if (!report)
		die(KMEMLEAK);
	while (fgets(line, sizeof(line), report)) {
		fputs(heading, stderr);
		heading = "";
		if (strncmp(line, NAMELESS_FRAME, strlen(NAMELESS_FRAME)) ||
		    !print_module_symbol(stderr, strtoul(line, NULL, 16)))
			fputs(line, stderr);
	}
	fclose(report);
}

static bool is_declined(const struct job *job)
{
	char **variable;

	for (variable = job->environment; *variable; variable++)
		if (!strcmp(*variable, "FIP_LAB_LEAKS=ignore"))
			return true;
	/* Linux's own ARCNET driver leaks some of the packets that it sends. */
	return !access("/sys/module/com20020_pci", F_OK);
}

void check_for_leaks(const struct job *job)
{
	int kmemleak = is_declined(job) ? -1 : open(KMEMLEAK, O_RDWR);

	if (kmemleak < 0)
		return;
	/* What the command left behind was killed, and its files must close first. */
	while (wait(NULL) > 0)
		;
	remember_module_symbols();
	unload_modules();
	/* An object is reported once it has stayed the same from one scan to the next. */
	scan(kmemleak);
	sleep(MIN_AGE_S);
	scan(kmemleak);
	copy_report_to_console(kmemleak);
	tcdrain(STDERR_FILENO);
}
