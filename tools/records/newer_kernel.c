// SPDX-License-Identifier: GPL-2.0-or-later
/* Preloaded, this gives a monitor's events a type that does not exist yet, and a loss. */
#include <dlfcn.h>

#include <fip.h>

#define LAST_EVENT_TYPE	63

int fip_monitor_read(struct fip_monitor *monitor, struct fip_event_source *source,
		     struct fip_event *event, int64_t timeout_ns)
{
	typeof(fip_monitor_read) *read_event = dlsym(RTLD_NEXT, __func__);
	int err = read_event(monitor, source, event, timeout_ns);

	event->header.type = LAST_EVENT_TYPE;
	event->header.lost = 1;
	return err;
}
