// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>
#include <strings.h>

#include "filter.h"

static bool parse_type(struct wf_filter *filter, struct call *call, const char *prefix)
{
	uint32_t types = 0;

	for (int i = 0; i < WF_TYPES; i++)
		if (*prefix && !strncasecmp(wf_type_names[i].name, prefix, strlen(prefix)))
			types |= BIT(i);
	if (!types)
		call_bad_usage(call, "no frame type, such as ID_DAT or RP_ACK+, begins with '%s'",
			       prefix);
	filter->types |= types;
	return types;
}

static bool parse_sender(struct wf_filter *filter, const struct wf_wire *wire, struct call *call,
			 const char *name)
{
	const struct wf_node *node;

	TAILQ_FOREACH(node, &wire->nodes, link) {
		if (!strcasecmp(node->tap->name, name)) {
			filter->sender = node->tap;
			return true;
		}
	}
	call_bad_usage(call, "this bus has no station '%s'", name);
	return false;
}

bool wf_filter_parse(struct wf_filter *filter, const struct wf_wire *wire, struct call *call,
		     const char *argument)
{
	const char *type = setting_value(argument, "type");
	const char *identifier = setting_value(argument, "id");
	const char *sender = setting_value(argument, "from");

	if (type)
		return parse_type(filter, call, type);
	if (sender)
		return parse_sender(filter, wire, call, sender);
	if (!identifier) {
		call_bad_usage(call, "'%s' is not a filter: use type=NAME, id=ID or from=PART",
			       argument);
		return false;
	}
	filter->has_identifier = true;
	return wf_parse_identifier(call, identifier, &filter->identifier);
}

bool wf_filter_matches(const struct wf_filter *filter, int type_index, uint16_t identifier,
		       const struct wf_tap *sender)
{
	if (filter->types && (type_index < 0 || !(filter->types & BIT(type_index))))
		return false;
	if (filter->has_identifier && filter->identifier != identifier)
		return false;
	return !filter->sender || filter->sender == sender;
}
