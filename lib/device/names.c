// SPDX-License-Identifier: LGPL-2.1-or-later
#include <fip.h>

#include "device/names.h"

static const char *const kind_names[] = {
	[FIP_KIND_WORLDFIP] = "worldfip",
	[FIP_KIND_BINIO] = "binio",
	[FIP_KIND_ARCNET] = "arcnet",
};

static const char *const state_names[] = {
	[FIP_STATE_STOPPED] = "stopped",
	[FIP_STATE_STARTING] = "starting",
	[FIP_STATE_RUNNING] = "running",
	[FIP_STATE_FAILED] = "failed",
};

const char *fip_version(void)
{
	return FIP_VERSION;
}

const char *fip_kind_name(unsigned int kind)
{
	return fip_name_in(kind_names, kind);
}

const char *fip_state_name(unsigned int state)
{
	return fip_name_in(state_names, state);
}
