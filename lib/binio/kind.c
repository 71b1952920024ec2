// SPDX-License-Identifier: LGPL-2.1-or-later
/* What the common parts of libfip know about binary I/O cards. */
#include "binio/kind.h"

static const char *const pci_aliases[] = {
	"pci:v00001A88d00004D45sv000000BCsd00005A14*",
	"pci:v00001A88d00004432sv000000BCsd00005A14*",
	NULL
};

const struct fip_kind_descriptor fip_binio_kind = {
	.id = FIP_KIND_BINIO,
	.name = "binio",
	.device_prefix = "binio",
	.module = "fip_f403",
	.pci_aliases = pci_aliases,
	.event_names = {
		[FIP_BINIO_EVENT_INPUT] = "input",
		[FIP_BINIO_EVENT_FAULT] = "fault",
		[FIP_BINIO_EVENT_LINK] = "link",
		[FIP_BINIO_EVENT_FRAME] = "frame",
	},
	.schema = &fip_binio_schema,
};
