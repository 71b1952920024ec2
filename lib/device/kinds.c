// SPDX-License-Identifier: LGPL-2.1-or-later
/* The one list of the kinds of board that libfip knows. */
#include <string.h>

#include "arcnet/kind.h"
#include "binio/kind.h"
#include "device/names.h"
#include "worldfip/kind.h"

const struct fip_kind_descriptor *const fip_kinds[] = {
	&fip_worldfip_kind,
	&fip_binio_kind,
	&fip_arcnet_kind,
	NULL
};

const struct fip_kind_descriptor *fip_kind_with_id(unsigned int id)
{
	fip_for_each_kind(kind)
		if (kind->id == id)
			return kind;
	return NULL;
}

const struct fip_kind_descriptor *fip_kind_with_module(const char *module)
{
	fip_for_each_kind(kind)
		if (!strcmp(kind->module, module))
			return kind;
	return NULL;
}

const char *fip_kind_name(unsigned int kind)
{
	const struct fip_kind_descriptor *descriptor = fip_kind_with_id(kind);

	return descriptor ? descriptor->name : "unknown";
}

const char *fip_event_name(unsigned int kind, unsigned int type)
{
	static const char *const common_names[] = {
		[FIP_EVENT_STATE] = "state",
		[FIP_EVENT_ADDED] = "added",
		[FIP_EVENT_REMOVED] = "removed",
	};
	const struct fip_kind_descriptor *descriptor = fip_kind_with_id(kind);

	if (descriptor && type >= FIP_EVENT_FIRST_OF_KIND)
		return fip_name_in(descriptor->event_names, type);
	return fip_name_in(common_names, type);
}
