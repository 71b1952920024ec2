// SPDX-License-Identifier: GPL-2.0-or-later
/* The master's verbs for variables and aperiodic lists. */
#include <inttypes.h>
#include <strings.h>

#include "master.h"

#define MAX_DATA	(WF_MAX_PDU - WF_PDU_HEADER - 1)

bool wf_master_parse_variable(struct wf_master *master, struct call *call, const char *text,
			      uint16_t *identifier)
{
	const struct fip_worldfip_settings *settings = master->settings;
	uint64_t number;

	for (size_t i = 0; i < settings->num_variables; i++) {
		if (!strcasecmp(settings->variables[i].name, text)) {
			*identifier = settings->variables[i].id;
			return true;
		}
	}
	if (fip_parse_hex(text, 0, UINT16_MAX, &number)) {
		call_bad_usage(call, "'%s' is neither a variable's name nor an identifier in hex",
			       text);
		return false;
	}
	*identifier = number;
	return true;
}

/* The variable that the first argument names. On NULL, return CALL_BAD_USAGE. */
static struct wf_variable *named_variable(struct part *part, struct call *call)
{
	struct wf_master *master = wf_master_of(part);
	struct wf_variable *variable;
	uint16_t identifier;

	if (!wf_master_parse_variable(master, call, call->argv[0], &identifier))
		return NULL;
	variable = wf_general_variable(&master->station, identifier);
	if (!variable)
		call_fail(call, "out of memory");
	return variable;
}

static int write_variable(struct part *part, struct call *call, struct wf_variable *variable,
			  const uint8_t *data, size_t length)
{
	const struct fip_variable_settings *settings = variable->settings;

	if (settings && settings->direction != FIP_SETTINGS_PRODUCED)
		return call_fail(call, "'%s' is a consumed variable", settings->name);
	if (settings && length != settings->length)
		return call_bad_usage(call, "'%s' has %u bytes, not %zu", settings->name,
				      settings->length, length);
	if (!settings && length > MAX_DATA)
		return call_bad_usage(call, "a variable with a status byte holds %d bytes, not %zu",
				      MAX_DATA, length);
	wf_variable_write(variable, data, length, part->clock->now);
	return CALL_DONE;
}

int wf_master_run_write(struct part *part, struct call *call)
{
	struct wf_variable *variable = named_variable(part, call);
	uint8_t data[FIP_SETTINGS_MAX_VARIABLE];
	size_t length;

	if (!variable || !call_parse_bytes(call, 1, data, sizeof(data), &length))
		return CALL_BAD_USAGE;
	return write_variable(part, call, variable, data, length);
}

/* A stamp's number goes on where it was, so that no two of an identifier are alike. */
static int generate(struct part *part, struct call *call, bool stamps)
{
	struct wf_variable *variable = named_variable(part, call);
	const uint8_t zeros[FIP_SETTINGS_MAX_VARIABLE] = { 0 };
	uint64_t length;
	int status;

	if (!variable || !call_parse_uint(call, call->argv[1], 1, sizeof(zeros), &length))
		return CALL_BAD_USAGE;
	status = write_variable(part, call, variable, zeros, length);
	if (status != CALL_DONE)
		return status;
	variable->production = stamps ? WF_STAMPING : WF_COUNTING;
	if (!stamps)
		variable->polls = 0;
	return CALL_DONE;
}

int wf_master_run_count(struct part *part, struct call *call)
{
	return generate(part, call, false);
}

int wf_master_run_stamp(struct part *part, struct call *call)
{
	return generate(part, call, true);
}

int wf_master_run_raw(struct part *part, struct call *call)
{
	struct wf_variable *variable = named_variable(part, call);
	struct wf_value value = { 0 };

	if (!variable || !call_parse_bytes(call, 1, value.pdu, sizeof(value.pdu), &value.length))
		return CALL_BAD_USAGE;
	variable->offered = value;
	variable->production = WF_RAW;
	return CALL_DONE;
}

int wf_master_run_withdraw(struct part *part, struct call *call)
{
	struct wf_variable *variable = named_variable(part, call);

	if (!variable)
		return CALL_BAD_USAGE;
	variable->production = WF_WITHDRAWN;
	return CALL_DONE;
}

int wf_master_run_read(struct part *part, struct call *call)
{
	const struct wf_variable *variable = named_variable(part, call);
	const char *name = call->argv[0];
	const struct wf_value *value;
	uint64_t promptness;
	size_t status_size;

	if (!variable)
		return CALL_BAD_USAGE;
	if (!variable->updates)
		return call_fail(call, "%s was never received", name);
	value = &variable->seen;
	status_size = wf_variable_has_status(variable, value->pdu[0]);
	promptness = variable->settings ? variable->settings->promptness_ns : 0;
	if (value->length < WF_PDU_HEADER + status_size ||
	    value->pdu[1] != value->length - WF_PDU_HEADER)
		return call_fail(call, "%s has a wrong length byte; 'show' prints it", name);
	if (status_size && (value->pdu[value->length - 1] & WF_MPS_GOOD) != WF_MPS_GOOD)
		return call_fail(call, "%s is not refreshed: its status is %02x", name,
				 value->pdu[value->length - 1]);
	if (promptness && part->clock->now - value->time >= promptness)
		return call_fail(call, "%s is not prompt: its promptness has expired", name);
	wf_print_bytes(call, value->pdu + WF_PDU_HEADER,
		       value->length - WF_PDU_HEADER - status_size, false);
	return CALL_DONE;
}

int wf_master_run_show(struct part *part, struct call *call)
{
	const struct wf_variable *variable = named_variable(part, call);

	if (!variable)
		return CALL_BAD_USAGE;
	call_print_counter(call, "updates", variable->updates);
	if (!variable->updates)
		return CALL_DONE;
	call_print_counter(call, "time", variable->seen.time);
	fprintf(call->out, "control %02x\npdu", variable->seen_control);
	wf_print_bytes(call, variable->seen.pdu, variable->seen.length, true);
	return CALL_DONE;
}

static bool find_list(const struct fip_worldfip_settings *settings, struct call *call,
		      struct fip_list_settings *list)
{
	for (size_t i = 0; i < settings->num_lists; i++) {
		if (!strcasecmp(settings->lists[i].name, call->argv[0])) {
			*list = settings->lists[i];
			return true;
		}
	}
	call_bad_usage(call, "no list is named '%s'; or use urgent|normal ID...", call->argv[0]);
	return false;
}

static bool parse_list(struct wf_master *master, struct call *call, struct fip_list_settings *list)
{
	static const char *const urgencies[] = { "urgent", "normal", NULL };
	unsigned int urgency;

	if (!call_parse_choice(call, call->argv[0], urgencies, &urgency))
		return false;
	list->urgent = urgency == WF_URGENT;
	for (int i = 1; i < call->argc; i++)
		if (!wf_master_parse_variable(master, call, call->argv[i],
					      &list->ids[list->num_ids++]))
			return false;
	return true;
}

static bool can_request(const struct fip_worldfip_settings *settings)
{
	for (size_t i = 0; i < settings->num_variables; i++)
		if (settings->variables[i].requests)
			return true;
	return !settings->present;
}

int wf_master_run_request(struct part *part, struct call *call)
{
	struct wf_master *master = wf_master_of(part);
	struct fip_list_settings list = { 0 };
	struct wf_queue *queue;

	if (call->argc == 1 ? !find_list(master->settings, call, &list) :
			      !parse_list(master, call, &list))
		return CALL_BAD_USAGE;
	if (!can_request(master->settings))
		return call_fail(call, "no variable of the configuration has requests = yes");
	queue = &master->station.lists[list.urgent ? WF_URGENT : WF_NORMAL];
	if (queue->count + list.num_ids > WF_MAX_REQUESTS)
		return call_fail(call, "%zu identifiers are waiting already", queue->count);
	for (size_t i = 0; i < list.num_ids; i++)
		wf_queue_add(queue, list.ids[i]);
	return CALL_DONE;
}
