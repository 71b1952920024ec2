// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Turns the command line into an invocation. getopt cannot: it takes a negative
 * value for an option, and which options exist depends on the command.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "objects.h"

struct parser {
	struct invocation call;
	char **next;
	bool options_ended;
	bool wants_help;
	bool wants_version;
};

static int find_option(const struct command *command, const char *name, size_t length)
{
	int i;

	for (i = 0; command && i < MAX_OPTIONS && command->options[i].name; i++)
		if (strlen(command->options[i].name) == length &&
		    !strncmp(command->options[i].name, name, length))
			return i;
	return -1;
}

const char *option_value(const struct invocation *call, const char *name)
{
	int index = find_option(call->command, name, strlen(name));

	return index < 0 ? NULL : call->option_values[index];
}

static bool is_option(const char *word, const char *name)
{
	size_t length = strcspn(word, "=");

	return length == strlen(name) && !strncmp(word, name, length);
}

static int take_value(struct parser *parser, const char *word, bool wanted, const char **value)
{
	const char *equals = strchr(word, '=');

	*value = "";
	if (!wanted && equals)
		return report(EXIT_BAD_USAGE, "%.*s takes no value", (int)(equals - word), word);
	if (wanted && !equals && !*parser->next)
		return report(EXIT_BAD_USAGE, "%s needs a value", word);
	if (wanted)
		*value = equals ? equals + 1 : *parser->next++;
	return EXIT_DONE;
}

static int take_flag(struct parser *parser, const char *word, bool *flag)
{
	const char *value;

	*flag = true;
	return take_value(parser, word, false, &value);
}

static int take_timeout(struct parser *parser, const char *word)
{
	const char *value;
	uint64_t ns;

	if (take_value(parser, word, true, &value))
		return EXIT_BAD_USAGE;
	if (fip_parse_duration(value, &ns))
		return report(EXIT_BAD_USAGE, "--timeout: %s", fip_last_error());
	parser->call.timeout_ns = (int64_t)ns;
	return EXIT_DONE;
}

static int take_count(struct parser *parser, const char *word)
{
	const char *value;

	if (take_value(parser, word, true, &value))
		return EXIT_BAD_USAGE;
	if (fip_parse_uint(value, 1, UINT32_MAX, &parser->call.count))
		return report(EXIT_BAD_USAGE, "--count: %s", fip_last_error());
	return EXIT_DONE;
}

/* Before the verb, an option of any command shows whether a value follows it. */
static const struct command_option *find_any_option(const char *name, size_t length)
{
	const struct command *const *command;
	const struct object *object;
	int index;

	for (size_t i = 0; (object = object_at(i)); i++) {
		for (command = object->commands; *command; command++) {
			index = find_option(*command, name, length);
			if (index >= 0)
				return &(*command)->options[index];
		}
	}
	return NULL;
}

static int take_option(struct parser *parser, const char *word)
{
	const struct command *command = parser->call.command;
	size_t length = strcspn(word + 2, "=");
	int index = find_option(command, word + 2, length);
	const struct command_option *foreign;
	const char *ignored;

	if (command && index >= 0)
		return take_value(parser, word, command->options[index].value,
				  &parser->call.option_values[index]);
	if (is_option(word, "--json"))
		return take_flag(parser, word, &parser->call.json);
	if (is_option(word, "--help") || !strcmp(word, "-h"))
		return take_flag(parser, word, &parser->wants_help);
	if (is_option(word, "--version"))
		return take_flag(parser, word, &parser->wants_version);
	if (is_option(word, "--timeout"))
		return take_timeout(parser, word);
	if (is_option(word, "--count") && (!command || command->is_stream))
		return take_count(parser, word);

	foreign = command ? NULL : find_any_option(word + 2, length);
	if (foreign)
		return take_value(parser, word, foreign->value, &ignored);
	return report(EXIT_BAD_USAGE, "unknown option %.*s; --help lists the options",
		      (int)length + 2, word);
}

/* Gives the next word that is no option, or NULL at the end. */
static int next_word(struct parser *parser, const char **word)
{
	while ((*word = *parser->next)) {
		parser->next++;
		if (parser->options_ended ||
		    (strncmp(*word, "--", 2) != 0 && strcmp(*word, "-h") != 0))
			break;
		if (!strcmp(*word, "--"))
			parser->options_ended = true;
		else if (take_option(parser, *word))
			return EXIT_BAD_USAGE;
	}
	return EXIT_DONE;
}

static int find_object(struct parser *parser)
{
	const struct object *object;
	const char *name;
	int status;

	status = next_word(parser, &name);
	if (!status && name && !strcmp(name, "help")) {
		parser->wants_help = true;
		status = next_word(parser, &name);
	}
	if (status || !name)
		return status;
	for (size_t i = 0; (object = object_at(i)) && strcmp(object->name, name) != 0; i++)
		;
	parser->call.object = object;
	if (!object)
		return report(EXIT_BAD_USAGE, "unknown object '%s'; try 'fipctl --help'", name);
	return EXIT_DONE;
}

static int find_command(struct parser *parser)
{
	const struct object *object = parser->call.object;
	const struct command *const *command = object->commands;
	const char *verb = "";

	if (*(*command)->verb && next_word(parser, &verb))
		return EXIT_BAD_USAGE;
	if (!verb || !strcmp(verb, "help")) {
		parser->wants_help |= !!verb;
		return EXIT_DONE;
	}
	while (*command && strcmp((*command)->verb, verb) != 0)
		command++;
	parser->call.command = *command;
	if (!*command)
		return report(EXIT_BAD_USAGE, "'%s' has no verb '%s'; try 'fipctl %s --help'",
			      object->name, verb, object->name);
	return EXIT_DONE;
}

/* Starts again from the first word, now that the command's options are known. */
static int collect_arguments(struct parser *parser, char **words)
{
	struct invocation *call = &parser->call;
	int to_skip = *call->command->verb ? 2 : 1;
	const char *word;

	parser->next = words;
	parser->options_ended = false;
	while (!next_word(parser, &word)) {
		if (!word)
			return EXIT_DONE;
		if (to_skip)
			to_skip--;
		else
			call->argv[call->argc++] = word;
	}
	return EXIT_BAD_USAGE;
}

static int print_version(const struct invocation *call)
{
	json_object *record;

	if (!call->json) {
		printf("fipctl %s\n", FIP_VERSION);
		return EXIT_DONE;
	}
	record = json_object_new_object();
	add_string(record, "version", FIP_VERSION);
	print_json(record);
	return EXIT_DONE;
}

static int run(struct parser *parser, char **words)
{
	struct invocation *call = &parser->call;

	parser->next = words;
	if (find_object(parser) || (call->object && find_command(parser)) ||
	    (call->command && collect_arguments(parser, words)))
		return EXIT_BAD_USAGE;

	if (parser->wants_version)
		return print_version(call);
	if (parser->wants_help || !call->command) {
		print_help(parser->wants_help ? stdout : stderr, call->object, call->command);
		return parser->wants_help ? EXIT_DONE : EXIT_BAD_USAGE;
	}
	if (call->argc < call->command->min_args || call->argc > call->command->max_args) {
		report(EXIT_BAD_USAGE, "too %s arguments",
		       call->argc < call->command->min_args ? "few" : "many");
		print_usage(stderr, call->object, call->command);
		return EXIT_BAD_USAGE;
	}
	return call->command->run(call);
}

/* A device must not get the number of a closed stream, since our text would go to it. */
static void fill_closed_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0)
			open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv)
{
	struct parser parser = { .call.timeout_ns = FIP_FOREVER };
	int status;

	fill_closed_streams();
	parser.call.argv = calloc(argc + 1, sizeof(*parser.call.argv));
	if (!argc || !parser.call.argv)
		status = report(EXIT_FAILED, "cannot start");
	else
		status = run(&parser, argv + 1);
	free(parser.call.argv);
	return finish_output(status);
}
