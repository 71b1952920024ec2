// SPDX-License-Identifier: GPL-2.0-or-later
/* A WorldFIP station, its values and its events as records. */
#include <string.h>

#include "worldfip.h"

union payload {
	struct fip_var_ref ref;
	struct fip_var_value value;
	struct fip_msg msg;
	struct fip_msg_overrun overrun;
	struct fip_media media;
};

/* Text for people comes from json_object_get_string(), which alone asks for spaces. */
static int write_number(json_object *number, struct printbuf *out, int flags, int digits)
{
	if (flags & JSON_C_TO_STRING_SPACED)
		return sprintbuf(out, "0x%0*x", digits, json_object_get_int(number));
	return sprintbuf(out, "%d", json_object_get_int(number));
}

static int write_byte(json_object *number, struct printbuf *out, int level, int flags)
{
	return write_number(number, out, flags, 2);
}

static int write_word(json_object *number, struct printbuf *out, int level, int flags)
{
	return write_number(number, out, flags, 4);
}

void add_hex(json_object *record, const char *key, unsigned int value, int digits)
{
	json_object *number = json_object_new_uint64(value);

	if (number)
		json_object_set_serializer(number, digits > 2 ? write_word : write_byte, NULL,
					   NULL);
	json_object_object_add(record, key, number);
}

void add_variable_value(json_object *record, const struct fip_var_value *value,
			const struct fip_format *format)
{
	add_string(record, "validity", fip_validity_name(value->validity));
	if (value->validity != FIP_VALUE_NEVER) {
		add_value(record, format, value->data, value->length);
		return;
	}
	add_string(record, "data", NULL);
	if (format)
		add_string(record, "value", NULL);
}

json_object *variable_to_json(const struct fip_var_config *var, const struct fip_var_value *value,
			      const struct fip_format *format)
{
	json_object *record = json_object_new_object();

	add_name(record, var->name);
	add_hex(record, "id", var->id, 4);
	add_string(record, "direction",
		   var->direction == FIP_VAR_PRODUCED ? "produced" : "consumed");
	add_uint(record, "length", var->length);
	add_string(record, "format", *var->format ? var->format : NULL);
	add_uint(record, "updates", value->updates);
	if (value->validity == FIP_VALUE_NEVER) {
		add_string(record, "timestamp_ns", NULL);
		add_string(record, "age_ns", NULL);
	} else {
		add_uint(record, "timestamp_ns", value->timestamp_ns);
		add_uint(record, "age_ns", value->age_ns);
	}
	add_variable_value(record, value, format);
	return record;
}

int variables_to_json(const struct station *station, json_object **list)
{
	struct fip_var_value values[FIP_SETUP_MAX_VARS];
	int err;

	for (size_t i = 0; i < station->num_vars; i++)
		values[i] = (struct fip_var_value){ .id = station->vars[i].id };
	err = fip_var_exchange(station->device, NULL, 0, values, station->num_vars);
	if (err)
		return err;

	*list = json_object_new_array();
	for (size_t i = 0; i < station->num_vars; i++) {
		const struct fip_var_config *var = &station->vars[i];
		struct fip_format *format;

		/* A value without a format, or with one that is none, stays in hex. */
		if (fip_format_parse(var->format, &format))
			format = NULL;
		json_object_array_add(*list, variable_to_json(var, &values[i], format));
		fip_format_free(format);
	}
	return 0;
}

static void add_rounded_age(json_object *variable)
{
	json_object *age = json_object_object_get(variable, "age_ns");
	unsigned long long ms = json_object_get_uint64(age) / NSEC_PER_MSEC;
	char text[32];

	if (ms < 10000)
		snprintf(text, sizeof(text), "%llums", ms);
	else
		snprintf(text, sizeof(text), "%llus", ms / 1000);
	add_string(variable, "age", age ? text : NULL);
}

void adapt_for_people(json_object *variables)
{
	json_object *row;

	for (size_t i = 0; (row = json_object_array_get_idx(variables, i)); i++) {
		add_rounded_age(row);
		if (!json_object_object_get(row, "value"))
			add_string(row, "value", text_of(row, "data"));
	}
}

void add_message(json_object *record, const struct fip_msg *msg, const struct fip_format *format)
{
	add_uint(record, "number", msg->number);
	add_hex(record, "source", msg->source.lsap, 4);
	add_hex(record, "source_segment", msg->source.segment, 2);
	add_hex(record, "destination", msg->destination.lsap, 4);
	add_hex(record, "destination_segment", msg->destination.segment, 2);
	if (msg->outcome != FIP_MSG_PENDING) {
		add_bool(record, "acknowledge", msg->flags & FIP_MSG_ACKNOWLEDGED);
		add_string(record, "outcome", fip_msg_outcome_name(msg->outcome));
	}
	add_value(record, format, msg->data, msg->length);
}

json_object *media_to_json(const struct fip_media *media)
{
	json_object *list = json_object_new_array();
	size_t i;

	for (i = 0; i < FIP_NUM_MEDIA; i++) {
		json_object *record = json_object_new_object();

		add_uint(record, "medium", i + 1);
		add_string(record, "state", fip_medium_state_name(media->state[i]));
		add_uint(record, "watchdog_faults", media->watchdog_faults[i]);
		add_uint(record, "line_errors", media->line_errors);
		json_object_array_add(list, record);
	}
	return list;
}

static void add_medium_states(json_object *record, const struct fip_media *media)
{
	add_string(record, "medium1", fip_medium_state_name(media->state[0]));
	add_string(record, "medium2", fip_medium_state_name(media->state[1]));
}

static bool describe_event(const struct fip_event *event, json_object *record)
{
	const char *name = fip_event_name(FIP_KIND_WORLDFIP, event->header.type);
	union payload payload;

	if (!strcmp(name, "unknown"))
		return false;
	memcpy(&payload, event->payload, sizeof(payload));
	add_string(record, "event", name);

	switch (event->header.type) {
	case FIP_EVENT_STATION_CONFIGURED:
		break;
	case FIP_EVENT_MSG_OVERRUN:
		add_string(record, "cause", payload.overrun.too_long ? "too_long" : "no_room");
		break;
	case FIP_EVENT_MEDIA:
		add_medium_states(record, &payload.media);
		break;
	case FIP_EVENT_LINE_ERRORS:
		add_uint(record, "line_errors", payload.media.line_errors);
		break;
	case FIP_EVENT_VAR_RECEIVED:
	case FIP_EVENT_VAR_WRITTEN:
		add_hex(record, "id", payload.value.id, 4);
		add_value(record, NULL, payload.value.data, payload.value.length);
		break;
	case FIP_EVENT_MSG_RECEIVED:
	case FIP_EVENT_MSG_DONE:
		add_message(record, &payload.msg, NULL);
		break;
	default:
		add_hex(record, "id", payload.ref.id, 4);
	}
	return true;
}

static void describe_device(struct fip_device *device, json_object *record)
{
	struct fip_station_config config;
	struct fip_station_info info;
	struct fip_media media;

	if (fip_station_get_info(device, &info) || fip_media_get(device, &media))
		return;
	add_uint(record, "chips", info.chips);
	add_uint(record, "clock_hz", info.clock_hz);
	add_hex(record, "address", info.address, 2);
	add_hex(record, "pin_address", info.pin_address, 2);
	add_bool(record, "configured", info.is_configured);
	if (!fip_station_get_config(device, &config)) {
		add_uint(record, "bit_rate", config.bit_rate);
		add_string(record, "framing", config.framing == FIP_FRAMING_NFC ? "nfc" : "iec");
		add_uint(record, "variables", config.num_vars + config.num_more_vars);
		add_string(record, "scan", fip_scan_method_name(info.scan_method));
	}
	add_medium_states(record, &media);
	add_uint(record, "messages_to_send", info.send_queued);
	add_uint(record, "messages_to_receive", info.receive_queued);
}

const struct board_view worldfip_view = {
	.describe_event = describe_event,
	.describe_device = describe_device,
};
