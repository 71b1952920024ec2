// SPDX-License-Identifier: LGPL-2.1-or-later
#include <fip.h>

#include "device/names.h"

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

const char *fip_state_name(unsigned int state)
{
	return fip_name_in(state_names, state);
}
