// SPDX-License-Identifier: GPL-2.0-or-later
/* The part "worldfip-master": its media, and the control of its arbiter. */
#include <stdlib.h>

#include "master.h"

static const char *const state_names[] = {
	[WF_STOPPED] = "STOPPED", [WF_STARTING] = "STARTING", [WF_IDLE] = "IDLE",
	[WF_SENDING] = "SENDING", [WF_MSG_WND] = "MSG_WND", [WF_APER_WND] = "APER_WND",
	[WF_WAIT] = "WAIT", [WF_PENDING] = "PENDING",
};

static struct wf_timing complete_timing(const struct wf_master *master, struct wf_timing timing)
{
	static const struct wf_timing defaults[WF_SPEEDS] = {
		{ 640 * USEC, 4160 * USEC }, { 20 * USEC, 150 * USEC }, { 16 * USEC, 100 * USEC },
	};
	enum wf_speed speed = wf_node_signal(&master->arbiter.node).speed;

	return (struct wf_timing){ timing.turnaround ?: defaults[speed].turnaround,
				   timing.silence ?: defaults[speed].silence };
}

struct wf_timing wf_master_timing(const struct wf_master *master)
{
	return complete_timing(master, master->timing);
}

void wf_master_post_event(struct wf_master *master, uint8_t event)
{
	if (master->num_events < WF_MAX_EVENTS)
		master->events[master->num_events++] = event;
}

/* A transmission error invalidates its medium, unless no other is left. */
void wf_master_check_media(struct wf_master *master)
{
	struct wf_media_state *media = &master->media;
	struct wf_tap *tap = &master->base.tap;
	unsigned int errors = wf_tap_tx_errors(tap), valid;

	media->tx_errors |= errors & ~tap->inhibited;
	if (master->revalidates)
		media->invalidated = 0;
	valid = tap->fitted & ~(media->forbidden | media->invalidated);
	if (valid & ~errors)
		media->invalidated |= valid & errors;
	tap->inhibited = media->forbidden | media->invalidated;
}

static void create(struct part *part, struct fip_ini_section *section)
{
	struct wf_master *master = wf_master_of(part);

	wf_station_create(&master->base, section, WF_BOTH_MEDIA);
	wf_arbiter_init(&master->arbiter, &master->base.tap);
	if (wf_general_init(&master->station, &master->base.tap))
		wf_master_read_rig(master, section);
	else
		fip_ini_error(section, NULL, "out of memory");
}

static bool wins_first_election(const struct wf_master *master)
{
	const struct wf_arbiter *arbiter = &master->arbiter;
	const struct wf_node *node;

	TAILQ_FOREACH(node, &master->base.tap.wire->nodes, link) {
		const struct wf_master *rival;

		if (node->ops != arbiter->node.ops)
			continue;
		rival = container_of(node, struct wf_master, arbiter.node);
		if (rival->start == WF_START_ELECTED &&
		    wf_arbiter_election_time(&rival->arbiter) < wf_arbiter_election_time(arbiter))
			return false;
	}
	return true;
}

static void start(struct part *part)
{
	struct wf_master *master = wf_master_of(part);

	if (master->start == WF_START_COLD)
		wf_arbiter_start(&master->arbiter, WF_STARTING);
	else if (master->start == WF_START_ELECTED)
		wf_arbiter_start(&master->arbiter,
				 wins_first_election(master) ? WF_SENDING : WF_IDLE);
}

static void destroy(struct part *part)
{
	struct wf_master *master = wf_master_of(part);

	wf_arbiter_release(&master->arbiter);
	wf_general_clear(&master->station);
	free(master->station.variables);
	fip_worldfip_settings_release(&master->part);
	fip_config_free(master->config);
}

static void print_stats(struct part *part, struct call *call)
{
	const struct wf_general_station *station = &wf_master_of(part)->station;
	const struct wf_arbiter *arbiter = &wf_master_of(part)->arbiter;
	const struct wf_message *message;
	uint64_t queued = 0;

	TAILQ_FOREACH(message, &station->outbox.messages, link)
		queued += message->copies;
	call_print_counter(call, "macrocycles", arbiter->macrocycles);
	call_print_counter(call, "overruns", arbiter->overruns);
	call_print_counter(call, "unanswered", arbiter->unanswered);
	call_print_counter(call, "elections", arbiter->elections);
	call_print_counter(call, "sequence", arbiter->sequence + 1);
	call_print_counter(call, "messages_sent", station->outcomes[WF_DELIVERED]);
	call_print_counter(call, "messages_refused", station->outcomes[WF_REFUSED]);
	call_print_counter(call, "messages_unanswered", station->outcomes[WF_UNANSWERED]);
	call_print_counter(call, "messages_queued", queued);
	call_print_counter(call, "messages_received", station->received);
	call_print_counter(call, "retries", station->sender.retries);
	call_print_counter(call, "repeats", station->receiver.repeats);
}

static int run_state(struct part *part, struct call *call)
{
	fprintf(call->out, "%s\n", state_names[wf_master_of(part)->arbiter.state]);
	return CALL_DONE;
}

static int refuse_in_state(struct call *call, const struct wf_arbiter *arbiter, const char *verb)
{
	return call_fail(call, "cannot %s: the arbiter is in state %s", verb,
			 state_names[arbiter->state]);
}

static int refuse_sequence(struct call *call, unsigned int sequence)
{
	return call_fail(call, "sequence %u has no program; 'load' gives it one", sequence + 1);
}

static int run_start(struct part *part, struct call *call)
{
	static const char *const options[] = { "now", NULL };
	struct wf_arbiter *arbiter = &wf_master_of(part)->arbiter;
	unsigned int option;

	if (call->argc && !call_parse_choice(call, call->argv[0], options, &option))
		return CALL_BAD_USAGE;
	if (arbiter->state != WF_STOPPED)
		return refuse_in_state(call, arbiter, "start");
	if (!wf_arbiter_has_program(arbiter, arbiter->next_sequence))
		return refuse_sequence(call, arbiter->next_sequence);
	wf_arbiter_start(arbiter, call->argc ? WF_SENDING : WF_STARTING);
	return CALL_DONE;
}

static int run_stop(struct part *part, struct call *call)
{
	wf_arbiter_stop(&wf_master_of(part)->arbiter);
	return CALL_DONE;
}

static int run_continue(struct part *part, struct call *call)
{
	struct wf_arbiter *arbiter = &wf_master_of(part)->arbiter;

	if (arbiter->state != WF_PENDING)
		return refuse_in_state(call, arbiter, "continue");
	wf_arbiter_continue(arbiter);
	return CALL_DONE;
}

static int run_switch(struct part *part, struct call *call)
{
	struct wf_arbiter *arbiter = &wf_master_of(part)->arbiter;
	uint64_t number = WF_SEQUENCES - arbiter->next_sequence;

	if (call->argc && !call_parse_uint(call, call->argv[0], 1, WF_SEQUENCES, &number))
		return CALL_BAD_USAGE;
	if (!wf_arbiter_has_program(arbiter, number - 1))
		return refuse_sequence(call, number - 1);
	arbiter->next_sequence = number - 1;
	return CALL_DONE;
}

static int run_timing(struct part *part, struct call *call)
{
	struct wf_master *master = wf_master_of(part);
	struct wf_timing given, timing;

	if (!call_parse_duration(call, call->argv[0], &given.turnaround) ||
	    !call_parse_duration(call, call->argv[1], &given.silence))
		return CALL_BAD_USAGE;
	timing = complete_timing(master, given);
	if (timing.silence > WF_LONGEST_GAP)
		return call_bad_usage(call, "the silence time is at most 100ms");
	if (timing.turnaround >= timing.silence)
		return call_bad_usage(call, WF_TIMING_ADVICE);
	master->timing = given;
	wf_wire_stir(master->base.tap.wire);
	return CALL_DONE;
}

static int run_events(struct part *part, struct call *call)
{
	struct wf_master *master = wf_master_of(part);

	for (size_t i = 0; i < master->num_events; i++)
		fprintf(call->out, "%u\n", master->events[i]);
	master->num_events = 0;
	return CALL_DONE;
}

/* FipDesigner's medium commands 1 to 7. */
enum medium_command { CLEAR, RESET_1, RESET_2, ONLY_1, ONLY_2, BOTH, LOOP };

static void command_media(struct wf_master *master, enum medium_command command)
{
	static const unsigned int forbidden[] = {
		[ONLY_1] = WF_MEDIUM_2, [ONLY_2] = WF_MEDIUM_1, [BOTH] = 0, [LOOP] = WF_BOTH_MEDIA,
	};
	struct wf_media_state *media = &master->media;
	struct wf_tap *tap = &master->base.tap;

	if (command == CLEAR) {
		media->rx_errors = 0;
		media->tx_errors = 0;
	} else if (command == RESET_1 || command == RESET_2) {
		wf_tap_reset_drivers(tap, command == RESET_1 ? WF_MEDIUM_1 : WF_MEDIUM_2);
	} else {
		media->forbidden = forbidden[command];
		media->invalidated = 0;
		tap->inhibited = media->forbidden;
	}
}

static void print_media(struct call *call, const char *name, unsigned int media)
{
	fprintf(call->out, "%s %d %d\n", name, !!(media & WF_MEDIUM_1), !!(media & WF_MEDIUM_2));
}

static int run_medium(struct part *part, struct call *call)
{
	static const char *const names[] = {
		"clear", "reset1", "reset2", "only1", "only2", "both", "loop", NULL
	};
	struct wf_master *master = wf_master_of(part);
	const struct wf_tap *tap = &master->base.tap;
	unsigned int command;

	if (call->argc) {
		if (!call_parse_choice(call, call->argv[0], names, &command))
			return CALL_BAD_USAGE;
		command_media(master, command);
	}
	print_media(call, "valid", tap->fitted & ~tap->inhibited);
	print_media(call, "rx_error", master->media.rx_errors);
	print_media(call, "tx_error", master->media.tx_errors);
	print_media(call, "watchdog", tap->watchdog);
	return CALL_DONE;
}

static const struct part_command commands[] = {
	{ "state", "", "Print the arbiter's state", 0, 0, run_state },
	{ "start", "[now]", "Start the arbiter; 'now' skips its delay and election", 0, 1,
	  run_start },
	{ "stop", "", "Stop the arbiter", 0, 0, run_stop },
	{ "continue", "", "Go on after a SUSPEND", 0, 0, run_continue },
	{ "switch", "[1|2]", "Change sequence at the end of the macrocycle", 0, 1, run_switch },
	{ "load", "FILE [1|2]", "Replace a sequence with a .ba program", 1, 2, wf_master_run_load },
	{ "poll", "PERIOD [ID|msg:ID]...", "Replace sequence 1 with these polls", 1, CALL_ANY_ARGS,
	  wf_master_run_poll },
	{ "timing", "TURNAROUND SILENCE", "Set both times; 0 is the default", 2, 2, run_timing },
	{ "events", "", "Print and forget the event numbers posted", 0, 0, run_events },
	{ "configure", "FILE", "Apply a configuration, except its programs", 1, 1,
	  wf_master_run_configure },
	{ "write", "VAR BYTE...", "Produce a value", 2, CALL_ANY_ARGS, wf_master_run_write },
	{ "raw", "VAR [BYTE...]", "Answer with exactly this data field", 1, CALL_ANY_ARGS,
	  wf_master_run_raw },
	{ "count", "VAR LENGTH", "Produce the number of the poll in every byte", 2, 2,
	  wf_master_run_count },
	{ "stamp", "VAR LENGTH", "Produce the identifier and the number of the poll", 2, 2,
	  wf_master_run_stamp },
	{ "names", "", "Print its bus, variables and messages", 0, 0, wf_master_run_names },
	{ "withdraw", "VAR", "Stop producing", 1, 1, wf_master_run_withdraw },
	{ "read", "VAR", "Print the last value on the wire", 1, 1, wf_master_run_read },
	{ "show", "VAR", "Print the last answer whole", 1, 1, wf_master_run_show },
	{ "send", "DESTINATION [KEY=VALUE...] [BYTE...]", "Queue a message", 1, CALL_ANY_ARGS,
	  wf_master_run_send },
	{ "recv", "", "Print and forget the oldest message", 0, 0, wf_master_run_recv },
	{ "inbox", "keep|refuse|discard", "What to do with messages", 1, 1, wf_master_run_inbox },
	{ "request", "LIST | urgent|normal ID...", "Ask for an aperiodic transfer", 1,
	  1 + WF_MAX_LIST, wf_master_run_request },
	{ "medium", "[clear|reset1|reset2|only1|only2|both|loop]", "Command and show the media",
	  0, 1, run_medium },
	WF_LINE_COMMAND,
	{ }
};

const struct part_type wf_master_type = {
	.name = "worldfip-master",
	.size = sizeof(struct wf_master),
	.create = create,
	.start = start,
	.destroy = destroy,
	.print_stats = print_stats,
	.commands = commands,
	.events = &wf_master_events,
};
