// SPDX-License-Identifier: LGPL-2.1-or-later
/* Joins an ARCNET ring, and returns each frame with protocol ID 7f to its sender. */
#include <stdio.h>

#include <fip.h>

#define ECHO_PROTOCOL	0x7f
#define SEND_TIMEOUT_NS	2000000000

/* Returns only on an error. */
static void serve(struct fip_device *device)
{
	struct fip_arcnet_filter filter = { 0 };
	struct fip_arcnet_packet packet;
	struct fip_event event;

	fip_arcnet_set_add(filter.protocols, ECHO_PROTOCOL);
	if (fip_arcnet_set_filter(device, &filter) ||
	    fip_subscribe(device, FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED), 0) ||
	    fip_arcnet_wait(device, FIP_ARCNET_WAIT_JOINED, FIP_FOREVER))
		return;

	while (!fip_read_event(device, &event, FIP_FOREVER))
		if (fip_arcnet_event_packet(&event, &packet) &&
		    fip_arcnet_send(device, packet.source, packet.data, packet.length,
				    SEND_TIMEOUT_NS, NULL))
			fprintf(stderr, "%s\n", fip_last_error());
}

int main(int argc, char **argv)
{
	struct fip_device *device = NULL;

	if (argc != 2) {
		fprintf(stderr, "usage: %s DEVICE\n", argv[0]);
		return 2;
	}
	if (!fip_open(argv[1], FIP_OPEN_WRITE, &device))
		serve(device);
	fprintf(stderr, "%s\n", fip_last_error());
	fip_close(device);
	return 1;
}
