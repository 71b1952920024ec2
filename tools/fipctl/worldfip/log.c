// SPDX-License-Identifier: GPL-2.0-or-later
/* A station in the log: the names and formats of its variables and messages. */
#include <string.h>

#include "log/log.h"
#include "worldfip.h"

static void read_names(struct fip_device *device, void *names)
{
	struct station *station = names;

	station->device = device;
	load_station(station);
	station->device = NULL;
}

static void add_decoded(json_object *record, const char *format_text, const uint8_t *bytes,
			size_t length)
{
	struct fip_format *format;

	if (!*format_text || fip_format_parse(format_text, &format))
		return;
	add_value(record, format, bytes, length);
	fip_format_free(format);
}

static void annotate_message(const struct station *station, const struct fip_event *event,
			     json_object *record)
{
	bool is_incoming = event->header.type == FIP_EVENT_MSG_RECEIVED;
	const struct fip_msg_label *label;
	struct fip_msg msg;

	memcpy(&msg, event->payload, sizeof(msg));
	label = fip_msg_label_of(&station->config,
				 is_incoming ? FIP_MSG_INCOMING : FIP_MSG_OUTGOING, &msg);
	add_name(record, label ? label->name : NULL);
	if (label)
		add_decoded(record, label->format, msg.data, msg.length);
}

static void annotate(const void *names, const struct fip_event *event, json_object *record)
{
	const struct station *station = names;
	const struct fip_var_config *var = station->vars;
	unsigned int type = event->header.type;
	struct fip_var_value value;

	if (type == FIP_EVENT_MSG_RECEIVED || type == FIP_EVENT_MSG_DONE)
		annotate_message(station, event, record);
	if (!json_object_object_get(record, "id"))
		return;

	/* A reference to a variable begins as its value does. */
	memcpy(&value, event->payload, sizeof(value));
	while (var < station->vars + station->num_vars && var->id != value.id)
		var++;
	if (var == station->vars + station->num_vars) {
		add_name(record, NULL);
		return;
	}
	add_name(record, var->name);
	if (type == FIP_EVENT_VAR_RECEIVED || type == FIP_EVENT_VAR_WRITTEN)
		add_decoded(record, var->format, value.data, value.length);
}

static json_object *list_signals(struct fip_device *device)
{
	struct station station = { .device = device };
	json_object *list, *row;

	if (load_station(&station) || variables_to_json(&station, &list))
		return NULL;
	for (size_t i = 0; (row = json_object_array_get_idx(list, i)); i++)
		add_string(row, "event", "variable");
	return list;
}

static bool is_cyclic(const struct fip_event *event, struct cyclic_value *cyclic)
{
	unsigned int type = event->header.type;
	bool has_data = type == FIP_EVENT_VAR_RECEIVED || type == FIP_EVENT_VAR_WRITTEN;
	struct fip_var_value value;

	memcpy(&value, event->payload, sizeof(value));
	*cyclic = (struct cyclic_value){
		.key = type << 16 | value.id,
		.bytes = event->payload + offsetof(struct fip_var_value, data),
		.length = has_data ? value.length : 0,
	};
	return has_data || type == FIP_EVENT_VAR_SENT || type == FIP_EVENT_SYNC;
}

const struct logbook worldfip_logbook = {
	.reread_on = FIP_EVENT_BIT(FIP_EVENT_STATION_CONFIGURED),
	.names_size = sizeof(struct station),
	.read_names = read_names,
	.annotate = annotate,
	.list_signals = list_signals,
	.is_cyclic = is_cyclic,
};
