// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * fipctl station survey: what a live bus polls.
 *
 * The chip reports the polls of one identifier, and the answers of one length. So the
 * station is configured anew for each identifier, and then for each length until a value
 * comes. That works whether or not the chip follows a new identifier while it runs.
 */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "worldfip.h"

#define DEFAULT_RANGE		"0000-07ff"
#define DEFAULT_LISTEN_NS	(50LL * NSEC_PER_MSEC)
#define LONGEST_LISTEN_NS	(60 * NSEC_PER_SEC)
#define LENGTH_STEP		8
/* A period is the mean over so many polls, unless they take too many times of listening. */
#define POLLS_TO_TIME		5
#define LISTENS_TO_TIME		40
/* One poll may fall into the start, and one answer may be lost. */
#define POLLS_FOR_A_LENGTH	3

/**
 * struct survey - a survey under way
 * @device: is the station that listens
 * @config: has the settings of the bus, and no variable or message
 * @max_length: is that of the longest variable that the station can consume
 * @first: is the first identifier of the range
 * @last: is its last
 * @listen_ns: is how long to wait for a first poll of each
 * @deadline: is when --timeout ends, or FIP_FOREVER
 * @next_progress: is when progress is shown again
 * @found: lists the identifiers that are polled
 */
struct survey {
	struct fip_device *device;
	struct fip_station_config config;
	unsigned int max_length;
	unsigned int first, last;
	int64_t listen_ns;
	int64_t deadline;
	int64_t next_progress;
	json_object *found;
};

struct hearing {
	unsigned int polls;
	uint64_t first_poll_ns, last_poll_ns;
	unsigned int length;	/* of the answer, or 0 if none has come */
};

static int parse_range(const char *text, struct survey *survey)
{
	const char *dash = strchrnul(text, '-');
	uint64_t first, last;
	char word[16];

	snprintf(word, sizeof(word), "%.*s", (int)(dash - text), text);
	if ((size_t)(dash - text) >= sizeof(word) || fip_parse_hex(word, 0, UINT16_MAX, &first) ||
	    fip_parse_hex(*dash ? dash + 1 : word, first, UINT16_MAX, &last))
		return report(EXIT_BAD_USAGE,
			      "'%s' is not a range of identifiers; give one such as 0600-06ff, lowest first",
			      text);
	survey->first = first;
	survey->last = last;
	return EXIT_DONE;
}

static int parse_listen(const char *text, struct survey *survey)
{
	uint64_t ns = DEFAULT_LISTEN_NS;

	if (text && fip_parse_duration(text, &ns))
		return report_bad_argument();
	if (ns < NSEC_PER_MSEC || ns > LONGEST_LISTEN_NS)
		return report(EXIT_BAD_USAGE, "--listen takes a time from 1ms to 60s");
	survey->listen_ns = (int64_t)ns;
	return EXIT_DONE;
}

/* Gives the settings for --speed or for a station without any, and else leaves @config NULL. */
static int choose_bus(const struct invocation *call, const struct station *station,
		      struct fip_config **config)
{
	const char *speed = option_value(call, "speed");
	uint32_t rate = 1000000;
	char text[128];

	if (!speed && station->is_configured)
		return EXIT_DONE;
	if (speed && fip_parse_rate(speed, &rate))
		return report_bad_argument();
	snprintf(text, sizeof(text),
		 "[network]\nspeed = %u\nframing = %s\n[microfip]\nline_driver = %s\n", rate,
		 station->config.framing == FIP_FRAMING_NFC ? "nfc" : "iec",
		 station->config.line_driver == FIP_LINE_CREOL ? "creol" : "fieldrive");
	if (fip_config_parse("--speed", text, strlen(text), 0, NULL, config))
		return report(EXIT_BAD_USAGE, "WorldFIP does not run at %s; use 31.25k, 1M or 2.5M",
			      speed);
	return EXIT_DONE;
}

static int prepare(struct survey *survey, const struct station *station,
		   const struct fip_config *bus)
{
	struct fip_station_config *config = &survey->config;
	struct fip_station_info info;
	int err;

	err = (bus ? fip_config_apply(survey->device, bus) : 0) ?:
	      fip_station_get_config(survey->device, config) ?:
	      fip_station_get_info(survey->device, &info);
	if (err)
		return err;
	survey->max_length = info.max_var_length;
	config->flags = station->config.flags & FIP_STATION_ADDRESS;
	config->address = station->config.address;
	config->sync_id = 0;
	config->num_labels = 0;
	memset(config->labels, 0, sizeof(config->labels));
	return fip_subscribe(survey->device, FIP_EVENT_BIT(FIP_EVENT_SYNC) |
			     FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED), 0);
}

static int tune_to(struct survey *survey, uint16_t id, unsigned int length)
{
	const struct fip_var_config var = {
		.id = id,
		.length = length,
		.direction = FIP_VAR_CONSUMED,
		.lifetime_ns = NSEC_PER_SEC,
	};
	struct fip_station_config config = survey->config;

	config.flags |= FIP_STATION_SYNC;
	config.sync_id = id;
	return fip_station_set_setup(survey->device, &config, &var, 1);
}

/* Listens until @polls have come in all, or for @ns. Gives -ETIME when --timeout ends. */
static int listen_for(struct survey *survey, uint16_t id, struct hearing *hearing,
		      unsigned int polls, int64_t ns)
{
	int64_t end = monotonic_ns() + ns;
	bool is_cut = survey->deadline != FIP_FOREVER && survey->deadline < end;
	struct fip_var_value value;
	struct fip_event event;
	int err;

	while (hearing->polls < polls) {
		err = wait_for_input(fip_device_fd(survey->device),
				     is_cut ? survey->deadline : end);
		if (err == -ETIMEDOUT)
			return is_cut ? -ETIME : 0;
		err = err ?: fip_read_event(survey->device, &event, 0);
		if (err)
			return err;

		/* Both payloads begin with the identifier, which may be the previous one. */
		memcpy(&value, event.payload, sizeof(value));
		if (value.id != id)
			continue;
		if (event.header.type == FIP_EVENT_VAR_RECEIVED) {
			hearing->length = value.length;
			continue;
		}
		hearing->last_poll_ns = event.header.timestamp_ns;
		if (!hearing->polls++)
			hearing->first_poll_ns = hearing->last_poll_ns;
	}
	return 0;
}

static void add_finding(struct survey *survey, uint16_t id, const struct hearing *hearing)
{
	json_object *record = json_object_new_object();

	add_hex(record, "id", id, 4);
	if (hearing->polls > 1)
		add_uint(record, "period_ns",
			 (hearing->last_poll_ns - hearing->first_poll_ns) / (hearing->polls - 1));
	else
		add_string(record, "period_ns", NULL);
	add_bool(record, "answers", hearing->length);
	if (hearing->length)
		add_uint(record, "length", hearing->length);
	else
		add_string(record, "length", NULL);
	json_object_array_add(survey->found, record);
}

static int survey_identifier(struct survey *survey, uint16_t id)
{
	int64_t patience_ns = LISTENS_TO_TIME * survey->listen_ns;
	unsigned int length = LENGTH_STEP;
	struct hearing timed = {};
	int err;

	err = tune_to(survey, id, length) ?: listen_for(survey, id, &timed, 1, survey->listen_ns);
	if (err || !timed.polls)
		return err;
	err = listen_for(survey, id, &timed, POLLS_TO_TIME, patience_ns);

	while (!err && !timed.length && timed.polls > 1 &&
	       (length += LENGTH_STEP) <= survey->max_length) {
		struct hearing trial = {};

		err = tune_to(survey, id, length) ?:
		      listen_for(survey, id, &trial, POLLS_FOR_A_LENGTH, patience_ns);
		timed.length = trial.length;
	}
	if (!err)
		add_finding(survey, id, &timed);
	return err;
}

/* A terminal gets one line that is rewritten, and a log a new one now and then. */
static void show_progress(struct survey *survey, unsigned int id)
{
	bool is_terminal = isatty(STDERR_FILENO);
	int64_t now = monotonic_ns();

	if (now < survey->next_progress)
		return;
	survey->next_progress = now + (is_terminal ? NSEC_PER_SEC / 4 : 10 * NSEC_PER_SEC);
	fprintf(stderr,
		"fipctl: %s: at 0x%04x of 0x%04x-0x%04x, %u%% done, %zu polled, %llds or more to go%s",
		fip_device_name(survey->device), id, survey->first, survey->last,
		100 * (id - survey->first) / (survey->last + 1 - survey->first),
		json_object_array_length(survey->found),
		(survey->last + 1 - id) * survey->listen_ns / NSEC_PER_SEC,
		is_terminal ? "\033[K\r" : "\n");
}

static int survey_range(struct survey *survey)
{
	const char *name = fip_device_name(survey->device);
	unsigned int id;
	int err = 0;

	for (id = survey->first; !err && id <= survey->last; id += !err) {
		show_progress(survey, id);
		err = survey_identifier(survey, id);
	}
	if (isatty(STDERR_FILENO))
		fputs("\033[K", stderr);

	if (err == -ETIME)
		return report(EXIT_TIMED_OUT, "%s: timed out at 0x%04x", name, id);
	if (err == -EINTR)
		return report(EXIT_FAILED, "%s: interrupted at 0x%04x", name, id);
	if (err)
		return report_failure(err);
	if (!json_object_array_length(survey->found))
		report(EXIT_DONE,
		       "%s: none of these was polled; check the range, --listen and --speed", name);
	return EXIT_DONE;
}

static void print_findings(const struct invocation *call, json_object *found)
{
	static const char *const columns[] = { "id", "period", "answers", "length", NULL };
	json_object *row;

	for (size_t i = 0; !call->json && (row = json_object_array_get_idx(found, i)); i++) {
		double ms = json_object_get_double(json_object_object_get(row, "period_ns")) /
			    NSEC_PER_MSEC;
		char text[32];

		snprintf(text, sizeof(text), "%.1fms", ms);
		add_string(row, "period", ms > 0 ? text : NULL);
	}
	print_table(call, found, columns);
}

/* A configuration cannot be taken away, so a station that had none keeps an empty one. */
static int put_back(const struct survey *survey, const struct station *station)
{
	const struct fip_station_config *config = station->is_configured ? &station->config :
									   &survey->config;
	int err = fip_station_set_setup(survey->device, config, station->vars, station->num_vars);

	err = fip_station_stop(survey->device) ?: err;
	return err ? report_failure(err) : EXIT_DONE;
}

static int require_idle(struct fip_device *device)
{
	struct fip_info info;
	int err = fip_device_info(device, &info);

	if (err)
		return report_failure(err);
	if (info.state != FIP_STATE_RUNNING)
		return EXIT_DONE;
	return report(EXIT_FAILED,
		      "%s is running, and a survey would take it off the bus; first run: fipctl station stop %s",
		      info.name, info.name);
}

int survey_bus(struct invocation *call, struct station *station)
{
	struct survey survey = { .device = station->device, .deadline = timeout_deadline(call) };
	struct fip_config *bus = NULL;
	int status, err;

	status = parse_range(call->argc > 1 ? call->argv[1] : DEFAULT_RANGE, &survey) ?:
		 parse_listen(option_value(call, "listen"), &survey) ?:
		 require_idle(station->device) ?: choose_bus(call, station, &bus);
	if (status)
		return status;

	catch_stop_signals();
	err = prepare(&survey, station, bus);
	fip_config_free(bus);
	if (err)
		return report_failure(err);

	survey.found = json_object_new_array();
	status = survey_range(&survey);
	status = put_back(&survey, station) ?: status;
	print_findings(call, survey.found);
	return status;
}
