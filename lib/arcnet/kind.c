// SPDX-License-Identifier: LGPL-2.1-or-later
/* What the common parts of libfip know about ARCNET nodes. */
#include "arcnet/kind.h"

static const char *const pci_aliases[] = {
	"pci:v00001571d0000A00Asv00001AF4sd00001100*",
	NULL
};

static const struct fip_carrier_key carrier_keys[] = {
	{ "switch_offset", FIP_CARRIER_NUMBER_OR_ABSENT, 0, INT32_MAX },
	{ "push_pull", FIP_CARRIER_SWITCH, 0, 1 },
	{}
};

const struct fip_kind_descriptor fip_arcnet_kind = {
	.id = FIP_KIND_ARCNET,
	.name = "arcnet",
	.device_prefix = "arc",
	.module = "fip_com20019",
	.pci_aliases = pci_aliases,
	.models = fip_arcnet_models,
	.carrier_keys = carrier_keys,
	.event_names = {
		[FIP_ARCNET_EVENT_RING] = "ring",
		[FIP_ARCNET_EVENT_RECONFIGURATION] = "reconfiguration",
		[FIP_ARCNET_EVENT_NODE] = "node",
		[FIP_ARCNET_EVENT_RECEIVED] = "received",
		[FIP_ARCNET_EVENT_SENT] = "sent",
		[FIP_ARCNET_EVENT_OUTCOME] = "outcome",
	},
	.schema = &fip_arcnet_schema,
};
