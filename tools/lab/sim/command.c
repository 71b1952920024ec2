// SPDX-License-Identifier: GPL-2.0-or-later
/* Leads labctl's arguments to a part's command, and gives help. */
#include <argz.h>
#include <inttypes.h>
#include <string.h>

#include "sim/card.h"
#include "sim/play.h"
#include "sim/rig.h"

#define COMMAND_TABLES	3
#define MAX_WORDS	32

static int print_stats(struct part *part, struct call *call)
{
	call_print_counter(call, "violations", part->violations);
	if (part->card)
		card_print_stats(part->card, call);
	if (part->type->print_stats)
		part->type->print_stats(part, call);
	return CALL_DONE;
}

static const struct part_command common_commands[] = {
	{ "stats", "", "Print the counters, one 'name value' a line", 0, 0, print_stats },
	{}
};

/* A part's own commands, then those of every card, then those of every part. */
static const struct part_command *command_at(const struct part *part, size_t index)
{
	const struct part_command *tables[COMMAND_TABLES] = {
		part->type->commands, part->card ? card_commands : NULL, common_commands,
	};
	const struct part_command *command;
	size_t i;

	for (i = 0; i < COMMAND_TABLES; i++)
		for (command = tables[i]; command && command->verb; command++)
			if (!index--)
				return command;
	return NULL;
}

static void print_part_help(const struct part *part, FILE *out)
{
	const struct part_command *command;
	size_t i;

	for (i = 0; (command = command_at(part, i)); i++)
		fprintf(out, "labctl %s %s%s%s\n    %s\n", part->name, command->verb,
			*command->arguments ? " " : "", command->arguments, command->summary);
}

static void print_help(FILE *out)
{
	fputs("Usage: labctl PART VERB [ARGUMENTS]\n\n"
	      "Works the field side of the lab's rig.\n\n"
	      "  labctl list         the parts and their types\n"
	      "  labctl PART help    what a part can do\n"
	      "  labctl time         the models' clock, in nanoseconds\n"
	      "  labctl instructions how many the guest has executed\n"
	      "  labctl at-power-off PART VERB...\n"
	      "                      run that when the machine goes off, and print on its stderr\n"
	      "  labctl --reset      build every part anew from the rig file, plants included\n"
	      "  labctl --watchdogs off|on\n"
	      "                      let a program rest in a debugger without tripping them\n"
	      "  labctl [--]play FILE [delay=TIME] [DEVICE=PART...] | --stop\n"
	      "                      feed in the inputs of a log, or a WorldFIP recording\n",
	      out);
}

static bool asks_for_help(const char *word)
{
	return !strcasecmp(word, "help") || !strcmp(word, "--help") || !strcmp(word, "-h");
}

/* A model's own "fault" must not hide the faults of every card. */
static const struct part_command *find_command(const struct part *part, const struct call *call)
{
	const struct part_command *command, *found = NULL;
	bool common = call->argc > 2 && fault_is_common(call->argv[2]);
	size_t i;

	for (i = 0; (command = command_at(part, i)); i++)
		if (!strcmp(command->verb, call->argv[1]) &&
		    (!found || (common && command->run == fault_run)))
			found = command;
	return found;
}

/* These two look at "PART VERB [ARGUMENTS]". On NULL they have printed the cause. */
static struct part *named_part(struct fiplab_rig *rig, struct call *call)
{
	struct part *part = rig_find_part(rig, call->argv[0]);

	if (!part)
		call_bad_usage(call, "the rig has no part '%s'; try 'labctl list'", call->argv[0]);
	return part;
}

static const struct part_command *named_command(const struct part *part, struct call *call)
{
	const struct part_command *command = find_command(part, call);
	const char *verb = call->argv[1];

	if (!command)
		call_bad_usage(call, "%s has no verb '%s'; try 'labctl %s help'", part->name, verb,
			       part->name);
	else if (call->argc - 2 < command->min_args || call->argc - 2 > command->max_args)
		call_bad_usage(call, "usage: labctl %s %s %s", part->name, verb,
			       command->arguments);
	else
		return command;
	return NULL;
}

static int run_part_command(struct fiplab_rig *rig, struct call *call)
{
	struct part *part = named_part(rig, call);
	const struct part_command *command;

	if (!part)
		return CALL_BAD_USAGE;
	if (call->argc == 1 || asks_for_help(call->argv[1])) {
		print_part_help(part, call->argc > 1 ? call->out : call->err);
		return call->argc > 1 ? CALL_DONE : CALL_BAD_USAGE;
	}
	command = named_command(part, call);
	if (!command)
		return CALL_BAD_USAGE;
	call->argc -= 2;
	call->argv += 2;
	return command->run(part, call);
}

static int keep_for_power_off(struct fiplab_rig *rig, struct call *call)
{
	size_t size_before = rig->last_commands_size;
	struct part *part = named_part(rig, call);

	if (!part || !named_command(part, call))
		return CALL_BAD_USAGE;
	for (int i = 0; i < call->argc; i++)
		if (!*call->argv[i])
			return call_bad_usage(call, "at-power-off cannot keep an empty argument");
	for (int i = 0; i <= call->argc; i++) {
		if (argz_add(&rig->last_commands, &rig->last_commands_size,
			     i < call->argc ? call->argv[i] : "")) {
			rig->last_commands_size = size_before;
			return call_fail(call, "out of memory");
		}
	}
	return CALL_DONE;
}

void fiplab_rig_power_off(struct fiplab_rig *rig)
{
	char *words[MAX_WORDS], *word = NULL;
	int count = 0;

	while ((word = argz_next(rig->last_commands, rig->last_commands_size, word))) {
		struct call call = { .argc = count, .argv = words, .out = stderr, .err = stderr };

		if (*word) {
			words[count++] = word;
			continue;
		}
		if (count)
			run_part_command(rig, &call);
		if (call.wanted_file || call.output.name)
			call_fail(&call, "at power-off, no guest is there to read or write %s",
				  call.wanted_file ?: call.output.name);
		call_release(&call);
		count = 0;
	}
}

static int list_parts(struct fiplab_rig *rig, struct call *call)
{
	struct part *part;

	rig_for_each_part(part, rig)
		fprintf(call->out, "%s %s\n", part->name, part->type->name);
	return CALL_DONE;
}

static int print_time(struct fiplab_rig *rig, struct call *call)
{
	fprintf(call->out, "%" PRIu64 "\n", rig->clock.now);
	return CALL_DONE;
}

static int print_instructions(struct fiplab_rig *rig, struct call *call)
{
	int64_t count = rig->count_instructions ? rig->count_instructions() : -1;

	if (count < 0)
		return call_fail(call, "instructions are counted only in virtual time");
	fprintf(call->out, "%" PRId64 "\n", count);
	return CALL_DONE;
}

static int switch_watchdogs(struct fiplab_rig *rig, struct call *call)
{
	static const char *const states[] = { "on", "off", NULL };
	unsigned int off;

	if (!call_parse_choice(call, call->argv[0], states, &off))
		return CALL_BAD_USAGE;
	if (off || rig->clock.watchdogs_since == UINT64_MAX)
		rig->clock.watchdogs_since = off ? UINT64_MAX : rig->clock.now;
	return CALL_DONE;
}

static const struct own_command {
	const char *name;
	const char *arguments;
	int min_args;
	int max_args;
	int (*run)(struct fiplab_rig *rig, struct call *call);
} own_commands[] = {
	{ "time", "", 0, 0, print_time },
	{ "instructions", "", 0, 0, print_instructions },
	{ "list", "", 0, 0, list_parts },
	{ "at-power-off", " PART VERB [ARGUMENTS]", 2, MAX_WORDS, keep_for_power_off },
	{ "--reset", "", 0, 0, rig_reset },
	{ "--watchdogs", " off|on", 1, 1, switch_watchdogs },
	{ "--play", " FILE [delay=TIME] [DEVICE=PART...] | --stop", 1, CALL_ANY_ARGS,
	  play_command },
};

static const struct own_command *find_own_command(const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(own_commands); i++)
		if (!strcasecmp(word, own_commands[i].name))
			return &own_commands[i];
	return NULL;
}

bool rig_is_command(const char *word)
{
	return find_own_command(word) || asks_for_help(word);
}

int rig_command(struct fiplab_rig *rig, struct call *call)
{
	const struct own_command *command;

	if (!call->argc || asks_for_help(call->argv[0])) {
		print_help(call->argc ? call->out : call->err);
		return call->argc ? CALL_DONE : CALL_BAD_USAGE;
	}
	command = find_own_command(call->argv[0]);
	/* A rig of release 0.1.0 may have a part of this name. */
	if (!strcmp(call->argv[0], "play") && !rig_find_part(rig, "play"))
		command = find_own_command("--play");
	if (!command)
		return run_part_command(rig, call);
	call->argc--;
	call->argv++;
	if (call->argc < command->min_args || call->argc > command->max_args)
		return call_bad_usage(call, "usage: labctl %s%s", command->name,
				      command->arguments);
	return command->run(rig, call);
}
