// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Installed modules, as kmod's own programs see them. libfip loads modules through those too.
 * Linking libkmod instead would bring in libcrypto, which slows the start of every command.
 */
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "doctor.h"

#define MODINFO		"/sbin/modinfo"
#define MODPROBE	"/sbin/modprobe"

/* Returns false once it has seen enough. */
typedef bool line_fn(char *line, void *context);

static bool spawn_into(int output, const char *const *argv, pid_t *child)
{
	posix_spawn_file_actions_t actions;
	int err;

	if (posix_spawn_file_actions_init(&actions))
		return false;
	err = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) ?:
	      posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0) ?:
	      posix_spawn(child, argv[0], &actions, NULL, (char *const *)argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	return !err;
}

/* Runs a program, and hands each line of its output to @take, without the line's end. */
static void read_output(const char *const *argv, line_fn *take, void *context)
{
	char *line = NULL;
	bool is_running;
	FILE *output;
	int ends[2];
	pid_t child;
	size_t size;

	if (pipe2(ends, O_CLOEXEC))
		return;
	is_running = spawn_into(ends[1], argv, &child);
	close(ends[1]);
	output = fdopen(ends[0], "r");
	while (output && getline(&line, &size, output) > 0) {
		line[strcspn(line, "\n")] = '\0';
		if (!take(line, context))
			break;
	}
	free(line);
	if (output)
		fclose(output);
	else
		close(ends[0]);
	while (is_running && waitpid(child, NULL, 0) < 0 && errno == EINTR)
		;
}

bool kmod_is_installed(void)
{
	return !access(MODINFO, X_OK) && !access(MODPROBE, X_OK);
}

/* modinfo prints "KEY:   VALUE". */
static bool take_field(char *line, void *context)
{
	struct module_file *file = context;
	const char *key = strsep(&line, ":");
	char *field = !strcmp(key, "vermagic") ? file->release :
		      !strcmp(key, "version") ? file->version :
		      !strcmp(key, "srcversion") ? file->srcversion :
		      !strcmp(key, "signer") ? file->signer : NULL;

	if (!line)
		return true;
	line += strspn(line, " ");
	if (field)
		snprintf(field, FIELD_SIZE, "%s", line);
	else if (!strcmp(key, "filename") && !access(line, F_OK))
		snprintf(file->path, sizeof(file->path), "%s", line);
	return true;
}

bool find_module_file(const char *release, const char *name, struct module_file *file)
{
	const char *const argv[] = { MODINFO, "-k", release, name, NULL };

	memset(file, 0, sizeof(*file));
	read_output(argv, take_field, file);
	file->release[strcspn(file->release, " ")] = '\0';
	return *file->path;
}

struct blacklist_search {
	const char *name;
	bool found;
};

/* The configuration ends at a comment, after which come the aliases of every module. */
static bool take_directive(char *line, void *context)
{
	struct blacklist_search *search = context;
	const char *word = strsep(&line, " ");

	search->found = line && !strcmp(word, "blacklist") && !strcmp(line, search->name);
	return !search->found && *word != '#';
}

bool module_is_blacklisted(const char *name)
{
	const char *const argv[] = { MODPROBE, "--showconfig", NULL };
	struct blacklist_search search = { .name = name };

	read_output(argv, take_directive, &search);
	return search.found;
}
