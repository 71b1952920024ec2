// SPDX-License-Identifier: LGPL-2.1-or-later
/* A discovery from its first frame to its last, and the port that the driver offers. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "session.h"

#define NSEC_PER_MSEC	1000000L

/* Leaves inputs, and frees what we have linked. This runs after a failure too. */
static void leave_card(struct session *session)
{
	char message[512];
	int err = session->err;

	snprintf(message, sizeof(message), "%s", err ? fip_last_error() : "");
	session->is_ending = true;
	for (int instance = FIP_BINIO_MAX_GROUPS; instance >= HANDLER; instance--) {
		session->err = 0;
		if (session->started & BIT(instance))
			fip_session_start(session, instance, NULL);
		if (session->linked & BIT(instance))
			fip_session_request(session, instance, SET_MASTER_ID, 0, NULL, 0);
		if (session->err && session->started & BIT(instance) &&
		    session->options->loop_from) {
			size_t length = strlen(message);

			snprintf(message + length, sizeof(message) - length,
				 "%sswitches of group %d may still be closed", length ? "; " : "",
				 instance);
			err = err ?: session->err;
		}
	}
	session->err = err ? fip_fail(err, "%s", message) : 0;
}

static int check_options(const struct fip_binio_discovery *options)
{
	unsigned int from = options->loop_from, to = options->loop_to;

	if (options->flags & ~FIP_BINIO_DISCOVER_EVERY_CRC)
		return fip_fail(-EINVAL, "unknown flags %#x", options->flags);
	if ((from || to) && (!from || !to || from == to || from > FIP_BINIO_MAX_GROUPS ||
			     to > FIP_BINIO_MAX_GROUPS))
		return fip_fail(-EINVAL, "a loop needs two different groups from 1 to %d",
				FIP_BINIO_MAX_GROUPS);
	return 0;
}

int fip_binio_discover_port(const struct fip_binio_port *port,
			    const struct fip_binio_discovery *options,
			    struct fip_binio_layout *layout)
{
	struct fip_binio_layout found;
	struct session session = { .port = port, .options = options, .layout = &found };
	int err = check_options(options);

	if (err)
		return err;

	fip_binio_layout_init(&found);
	fip_discover_link(&session);
	if (options->loop_from > session.num_groups || options->loop_to > session.num_groups)
		stop_with(&session, -EINVAL, "the card has %u groups, so it cannot loop %u to %u",
			  session.num_groups, options->loop_from, options->loop_to);
	if (!session.err)
		fip_discover_group(&session);
	if (!session.err && options->loop_from)
		fip_discover_loop(&session);
	leave_card(&session);

	err = session.err ?: fip_wire_guess_the_rest(&found);
	if (!err)
		*layout = found;
	return err;
}

/* A signal is for the caller's note function to act on. */
static int exchange_with_driver(void *device, struct fip_binio_exchange *exchange)
{
	int err;

	do
		err = binio_ioctl(device, FIP_BINIO_IOC_EXCHANGE, exchange, "use the link");
	while (err == -EINTR);
	return err;
}

static void sleep_ms(void *device, unsigned int ms)
{
	struct timespec left = { .tv_nsec = ms * NSEC_PER_MSEC };

	while (nanosleep(&left, &left) && errno == EINTR)
		continue;
}

int fip_binio_discover(struct fip_device *device, const struct fip_binio_discovery *options,
		       struct fip_binio_layout *layout)
{
	struct fip_binio_port port = {
		.exchange = exchange_with_driver,
		.pause = sleep_ms,
		.context = device,
	};
	struct fip_binio_info info;
	int err;

	err = fip_binio_get_info(device, &info);
	if (err)
		return err;
	port.master = info.master_id;
	return fip_binio_discover_port(&port, options, layout);
}
