// SPDX-License-Identifier: LGPL-2.1-or-later
/* What the common parts of libfip know about WorldFIP stations. */
#include "worldfip/kind.h"

static const char *const pci_aliases[] = {
	"pci:v00001AF4d000010F0sv00001AF4sd00001100*",
	"pci:v00001AF4d000010F0sv00001AF4sd00001120*",
	NULL
};

static const struct fip_carrier_key carrier_keys[] = {
	{ "chips", FIP_CARRIER_NUMBER, 1, 4 },
	{ "media_on_port_a", FIP_CARRIER_SWITCH, 0, 1 },
	{ "port_a_inverted", FIP_CARRIER_SWITCH, 0, 1 },
	{ "port_a_reserved", FIP_CARRIER_SWITCH, 0, 1 },
	{ "media", FIP_CARRIER_NUMBER, 1, 2 },
	{}
};

const struct fip_kind_descriptor fip_worldfip_kind = {
	.id = FIP_KIND_WORLDFIP,
	.name = "worldfip",
	.device_prefix = "fip",
	.module = "fip_microfip",
	.pci_aliases = pci_aliases,
	.carrier_keys = carrier_keys,
	.event_names = {
		[FIP_EVENT_STATION_CONFIGURED] = "configured",
		[FIP_EVENT_VAR_EXPIRED] = "expired",
		[FIP_EVENT_VAR_RECOVERED] = "recovered",
		[FIP_EVENT_MSG_OVERRUN] = "overrun",
		[FIP_EVENT_MEDIA] = "media",
		[FIP_EVENT_LINE_ERRORS] = "line_errors",
		[FIP_EVENT_VAR_MISSING] = "missing",
		[FIP_EVENT_VAR_RECEIVED] = "received",
		[FIP_EVENT_VAR_WRITTEN] = "written",
		[FIP_EVENT_VAR_SENT] = "sent",
		[FIP_EVENT_SYNC] = "sync",
		[FIP_EVENT_MSG_RECEIVED] = "message_received",
		[FIP_EVENT_MSG_DONE] = "message_done",
	},
	.event_stamps = {
		[FIP_EVENT_VAR_RECEIVED] = offsetof(struct fip_var_value, timestamp_ns),
		[FIP_EVENT_VAR_WRITTEN] = offsetof(struct fip_var_value, timestamp_ns),
		[FIP_EVENT_MSG_RECEIVED] = offsetof(struct fip_msg, timestamp_ns),
		[FIP_EVENT_MSG_DONE] = offsetof(struct fip_msg, timestamp_ns),
	},
	.schema = &fip_worldfip_schema,
};
