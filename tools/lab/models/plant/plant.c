// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The part "[plant NAME]": a program on the host that plays equipment in the field.
 *
 * It works in turns. The lab sends it one line that says what has happened, and serves its
 * commands until it says "--wait". The models' clock stands meanwhile. Documentation/plants.md
 * has the protocol.
 *
 * An event arises in the middle of a model's work, when a command would find that model in
 * disorder. So it is kept, and a timer for the same instant gives the plant its turn.
 */
#include <argz.h>
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "labctl/client.h"
#include "process.h"
#include "sim/event.h"
#include "sim/rig.h"
#include "sim/setting.h"

#define PYTHON			"/usr/bin/python3"
#define BLANKS			" \t\r"
#define DEFAULT_TIMEOUT		(30 * SEC)
#define MAX_TURNS_AT_ONCE	10000
#define LAB_FAILED		125

struct plant {
	struct part part;
	char *command;		/* words that each end with NUL */
	size_t command_size;
	uint64_t timeout;

	struct process process;
	struct mailbox *mailbox;
	struct sim_timer alarm;
	struct sim_timer delivery;
	char *events;		/* lines that each end with NUL */
	size_t events_size;

	bool has_turn;
	struct call *teller;	/* the "tell" that this turn answers, or NULL */
	bool refused;
	uint64_t turns;
	uint64_t latest_turn;
	unsigned int turns_at_once;
};

static struct plant *plant_of(struct part *part)
{
	return container_of(part, struct plant, part);
}

/* The field has lost a part, so no result of the run would mean anything. */
static void __printf(2, 3) __attribute__((noreturn))
end_run(struct plant *plant, const char *format, ...)
{
	uint64_t now = plant->part.clock->now;
	char cause[256];
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	/* tools/lab/run looks for the start of this line. */
	fprintf(stderr, "lab: the plant %s %s, at %" PRIu64 ".%06" PRIu64 " s\n", plant->part.name,
		cause, (uint64_t)(now / SEC), (uint64_t)(now % SEC / USEC));
	exit(LAB_FAILED);
}

static void __attribute__((noreturn)) give_up(struct plant *plant, int error)
{
	char text[FIP_DURATION_TEXT_SIZE];
	int status;

	/* On SIGTERM, our Python package prints where the plant is stuck. */
	status = process_stop(&plant->process, error == -ETIMEDOUT ? SIGTERM : 0);
	if (error == -ETIMEDOUT)
		end_run(plant, "hangs: its turn took over %s of the host's time",
			fip_duration_text(plant->timeout, text));
	if (error == -EMSGSIZE)
		end_run(plant, "sent a line of over %d bytes", PROCESS_LINE_SIZE - 1);
	if (error != -EPIPE)
		end_run(plant, "cannot run: %s", strerror(-error));
	if (WIFSIGNALED(status))
		end_run(plant, "died of SIG%s", sigabbrev_np(WTERMSIG(status)) ?: "NAL");
	if (WEXITSTATUS(status))
		end_run(plant, "failed with exit status %d", WEXITSTATUS(status));
	end_run(plant, "exited, but has to wait for events until its input ends");
}

static void require(struct plant *plant, int error)
{
	if (error)
		give_up(plant, error);
}

static void keep_event(void *watcher, const char *line)
{
	struct plant *plant = watcher;

	require(plant, -argz_add(&plant->events, &plant->events_size, line));
	if (!plant->delivery.pending)
		sim_timer_after(&plant->delivery, 0);
}

/* Turns each "\xNN" into its byte. */
static char *unescape(char *word)
{
	char *from = word, *to = word;

	while (*from) {
		if (from[0] == '\\' && from[1] == 'x' && isxdigit((unsigned char)from[2]) &&
		    isxdigit((unsigned char)from[3])) {
			*to++ = (char)strtoul((char[]){ from[2], from[3], '\0' }, NULL, 16);
			from += strlen("\\xNN");
		} else {
			*to++ = *from++;
		}
	}
	*to = '\0';
	return word;
}

static void print_escaped(FILE *out, const char *word)
{
	fputs(*word ? " " : " \\x00", out);
	for (const unsigned char *at = (const unsigned char *)word; *at; at++)
		fprintf(out, *at <= ' ' || *at == '\\' ? "\\x%02x" : "%c", *at);
}

static int answer_teller(struct plant *plant, struct call *call, bool refuses)
{
	FILE *out;

	if (!plant->teller)
		return call_fail(call, "nobody has told the plant anything in this turn");
	out = refuses ? plant->teller->err : plant->teller->out;
	if (refuses)
		fprintf(out, "labctl: %s: ", plant->part.name);
	for (int i = 0; i < call->argc; i++)
		fprintf(out, "%s%s", i ? " " : "", call->argv[i]);
	fputc('\n', out);
	plant->refused |= refuses;
	return CALL_DONE;
}

static void ring_rig(void *rig, struct mailbox *mailbox)
{
	fiplab_rig_serve(rig, mailbox, MAILBOX_SIZE);
}

static int run_command(struct plant *plant, char **words, int count, FILE *out, FILE *err)
{
	struct mailbox_client client = {
		plant->mailbox, ring_rig, plant->part.rig, out, err, NULL
	};
	struct call call = { .argc = count - 1, .argv = words + 1, .out = out, .err = err };

	if (!strcmp(words[0], "--watch"))
		return event_watch(plant->part.rig, &call, keep_event, plant);
	if (!strcmp(words[0], "--reply") || !strcmp(words[0], "--refuse"))
		return answer_teller(plant, &call, !strcmp(words[0], "--refuse"));
	return mailbox_call(&client, count, words);
}

/* The answer is "STATUS COUNT", and so many lines: the output, or after a failure the complaint. */
static void serve(struct plant *plant, char **words, int count)
{
	char *output, *complaint, *text, heading[32];
	size_t output_size, complaint_size, lines = 0, size = 0;
	FILE *out = open_memstream(&output, &output_size);
	FILE *err = open_memstream(&complaint, &complaint_size);
	int status;

	if (!out || !err)
		give_up(plant, -ENOMEM);
	status = run_command(plant, words, count, out, err);
	fclose(out);
	fclose(err);
	text = status ? complaint : output;
	for (char *end = text; (end = strchr(end, '\n')); lines++)
		size = ++end - text;
	require(plant, process_write(&plant->process, heading,
				     sprintf(heading, "%d %zu\n", status, lines)) ?:
		       process_write(&plant->process, text, size));
	free(output);
	free(complaint);
}

static void set_alarm(struct plant *plant, char **words, int count)
{
	uint64_t when;

	sim_timer_stop(&plant->alarm);
	if (count == 1)
		return;
	if (count > 2 || fip_parse_uint(words[1], 0, INT64_MAX, &when))
		end_run(plant, "gave --wait something other than one time in nanoseconds");
	sim_timer_at(&plant->alarm, when);
}

static void serve_until_it_waits(struct plant *plant)
{
	char **words = malloc(PROCESS_LINE_SIZE / 2 * sizeof(*words)), *line, *word;
	int count;

	if (!words)
		give_up(plant, -ENOMEM);
	for (;;) {
		require(plant, process_read_line(&plant->process, &line));
		for (count = 0; (word = strtok_r(line, BLANKS, &line));)
			words[count++] = unescape(word);
		if (count && !strcmp(words[0], "--wait"))
			break;
		if (count)
			serve(plant, words, count);
	}
	set_alarm(plant, words, count);
	free(words);
}

static void give_turn(struct plant *plant, const char *event)
{
	uint64_t now = plant->part.clock->now;
	char *line;
	int length;

	plant->turns_at_once = now == plant->latest_turn ? plant->turns_at_once + 1 : 1;
	if (plant->turns_at_once > MAX_TURNS_AT_ONCE)
		end_run(plant, "lets no time pass: it had %d turns in one instant, up to '%.40s'",
			MAX_TURNS_AT_ONCE, event);
	plant->latest_turn = now;
	plant->turns++;

	length = asprintf(&line, "%" PRIu64 " %s\n", now, event);
	process_set_timeout(&plant->process, plant->timeout);
	require(plant, length < 0 ? -ENOMEM : process_write(&plant->process, line, length));
	free(line);
	plant->has_turn = true;
	plant->part.rig->plants_at_work++;
	serve_until_it_waits(plant);
	plant->part.rig->plants_at_work--;
	plant->has_turn = false;
}

static void launch(struct plant *plant)
{
	char **argv = calloc(argz_count(plant->command, plant->command_size) + 1, sizeof(*argv));

	plant->mailbox = malloc(MAILBOX_SIZE);
	if (!argv || !plant->mailbox)
		give_up(plant, -ENOMEM);
	argz_extract(plant->command, plant->command_size, argv);
	require(plant, process_start(&plant->process, argv));
	free(argv);
	give_turn(plant, "start");
}

static void ring_alarm(void *context)
{
	struct plant *plant = context;

	if (plant->process.pid)
		give_turn(plant, "timer");
	else
		launch(plant);
}

static void deliver_events(void *context)
{
	struct plant *plant = context;
	char *events = plant->events, *event = NULL;
	size_t size = plant->events_size;

	plant->events = NULL;
	plant->events_size = 0;
	while ((event = argz_next(events, size, event)))
		give_turn(plant, event);
	free(events);
}

static int run_tell(struct part *part, struct call *call)
{
	struct plant *plant = plant_of(part);
	char *event;
	size_t size;
	FILE *text;

	if (!part->rig->runs_plants)
		return call_fail(call, "%s does not run", part->name);
	if (plant->has_turn)
		return call_fail(call, "%s is in the middle of its own turn", part->name);
	if (!plant->process.pid)
		launch(plant);

	text = open_memstream(&event, &size);
	if (!text)
		return call_fail(call, "out of memory");
	fputs("tell", text);
	for (int i = 0; i < call->argc; i++)
		print_escaped(text, call->argv[i]);
	fclose(text);
	plant->teller = call;
	plant->refused = false;
	give_turn(plant, event);
	plant->teller = NULL;
	free(event);
	return plant->refused ? CALL_FAILED : CALL_DONE;
}

static void add_word(struct plant *plant, struct fip_ini_section *section, const char *word)
{
	if (argz_add(&plant->command, &plant->command_size, word))
		fip_ini_error(section, NULL, "out of memory");
}

static void read_program(struct plant *plant, struct fip_ini_section *section)
{
	const char *name = fip_ini_string(section, "program"), *rig = section->ini->path;
	const char *slash = strrchr(rig, '/'), *suffix;
	struct stat status;
	bool is_python;
	char *path;

	if (!fip_ini_require(section, "program"))
		return;
	/* With a slash in it, a path is not looked up in PATH. */
	if (asprintf(&path, "%s%.*s%s", *name == '/' || *rig == '/' ? "" : "./",
		     slash && *name != '/' ? (int)(slash + 1 - rig) : 0, rig, name) < 0) {
		fip_ini_error(section, "program", "out of memory");
		return;
	}
	suffix = strrchr(name, '.');
	is_python = suffix && !strcasecmp(suffix, ".py");
	if (stat(path, &status))
		fip_ini_error(section, "program", "cannot find %s: %m%s", path,
			      strpbrk(name, BLANKS) ? "; its arguments go in 'arguments'" : "");
	else if (!S_ISREG(status.st_mode) || access(path, is_python ? R_OK : X_OK))
		fip_ini_error(section, "program", "%s is neither executable nor a .py file", path);

	/* env(1) would take a path with "=" in it for a variable, so a shell passes it on. */
	add_word(plant, section, is_python ? PYTHON : "/bin/sh");
	if (!is_python) {
		add_word(plant, section, "-c");
		add_word(plant, section, "exec \"$0\" \"$@\"");
	}
	add_word(plant, section, path);
	free(path);
}

static void create(struct part *part, struct fip_ini_section *section)
{
	char *arguments = strdup(fip_ini_string(section, "arguments") ?: ""), *word;
	struct plant *plant = plant_of(part);

	read_program(plant, section);
	if (!arguments)
		fip_ini_error(section, NULL, "out of memory");
	for (char *rest = arguments; rest && (word = strtok_r(rest, BLANKS, &rest));)
		add_word(plant, section, unescape(word));
	free(arguments);
	plant->timeout = DEFAULT_TIMEOUT;
	fip_ini_duration(section, "timeout", MSEC, MAX_DURATION, &plant->timeout);
	sim_timer_init(&plant->alarm, part->clock, ring_alarm, plant);
	sim_timer_init(&plant->delivery, part->clock, deliver_events, plant);
}

/* The program starts only when the clock does, so that checking a rig runs nothing. */
static void start(struct part *part)
{
	if (part->rig->runs_plants)
		sim_timer_after(&plant_of(part)->alarm, 0);
}

static void destroy(struct part *part)
{
	struct plant *plant = plant_of(part);

	process_stop(&plant->process, 0);
	free(plant->mailbox);
	free(plant->events);
	free(plant->command);
}

static void print_stats(struct part *part, struct call *call)
{
	call_print_counter(call, "turns", plant_of(part)->turns);
}

static const struct part_command commands[] = {
	{ "tell", "WORD...", "Hand the plant these words, and print its reply",
	  1, CALL_ANY_ARGS, run_tell },
	{}
};

static const struct part_type plant_type = {
	.name = "plant",
	.size = sizeof(struct plant),
	.create = create,
	.start = start,
	.destroy = destroy,
	.print_stats = print_stats,
	.commands = commands,
};

const struct part_type *const plant_part_types[] = { &plant_type, NULL };
