// SPDX-License-Identifier: GPL-2.0-or-later
/* ARCNET at 2.5 and 10 Mbit/s, between a COM20022 at 1 us an access and a node of the lab. */
#include <fip.h>
#include <linux/if_ether.h>
#include <sys/socket.h>

#include "arcnet.h"
#include "rig.h"

#define FRAMES		2000
#define CARD		1
#define LAB_NODE	9
/* A sender then sleeps with some dozens of frames queued, and never overruns the queue. */
#define SEND_BUFFER	16384
/* This holds a whole run, so that only the driver can lose a frame. */
#define RECEIVE_BUFFER	(8 << 20)

static void join(const struct bench *bench, unsigned int variant)
{
	static bool joined;

	if (joined)
		return;
	joined = true;
	if (bench->is_peer) {
		must_run("modprobe arc-rawmode && modprobe com20020-pci clockm=%d",
			 variant & ARCNET_10M ? 3 : 0);
	} else {
		if (take_offered_cards())
			errx(EXIT_FAILURE, "cannot bind the card: %s", fip_last_error());
		open_configured("arc0", variant & ARCNET_10M ? "[arcnet]\nspeed = 10M\n" :
							       "[arcnet]\nspeed = 2.5M\n");
	}
	arcnet_bring_up(bench, CARD);
	sleep_ns(ARCNET_SETTLING);
	rig_call("arc0 access-time 1us");
}

static void open_flow(const struct bench *bench, unsigned int variant, struct arcnet_flow *flow)
{
	join(bench, variant);
	rig_call("arc0 irq-delay %s", variant & ARCNET_LATE ? "100us" : "0");
	*flow = (struct arcnet_flow){
		.source = CARD,
		.destination = LAB_NODE,
		.sender = arcnet_socket(CARD, 0),
		.receiver = arcnet_socket(CARD, ETH_P_ARCNET),
		.length = variant & ARCNET_LENGTH,
	};
	if (setsockopt(flow->sender, SOL_SOCKET, SO_SNDBUF, &(int){ SEND_BUFFER }, sizeof(int)) ||
	    setsockopt(flow->receiver, SOL_SOCKET, SO_RCVBUFFORCE, &(int){ RECEIVE_BUFFER },
		       sizeof(int)))
		err(EXIT_FAILURE, "cannot size the sockets' buffers");
}

double arcnet_fast_sending(const struct bench *bench, unsigned int variant)
{
	unsigned int frames = FRAMES / bench->divisor;
	int64_t acknowledged;
	struct arcnet_flow flow;

	open_flow(bench, variant, &flow);
	acknowledged = rig_field(rig_call("arc0 stats"), "acknowledged");
	rig_call("ring0 record start");
	for (unsigned int i = 0; i < frames; i++)
		arcnet_send(&flow);
	sleep_ns(200 * MSEC);
	arcnet_close(&flow);
	if (rig_field(rig_call("arc0 stats"), "acknowledged") - acknowledged != frames)
		errx(EXIT_FAILURE, "not every frame reached the lab's node");
	return rig_recorded_rate("ring0", arcnet_any_frame);
}

/* Returns how many frames did not reach the program. */
static unsigned int receive(const struct bench *bench, unsigned int variant, uint8_t destination)
{
	unsigned int frames = FRAMES / bench->divisor, arrived;
	struct arcnet_flow flow;

	open_flow(bench, variant, &flow);
	if (destination)
		rig_call("ring0 record start");
	rig_call("ring0 flood %d %u %zu %u", LAB_NODE, destination, flow.length, frames);
	arrived = arcnet_count_arrivals(&flow);
	arcnet_close(&flow);
	return frames - arrived;
}

double arcnet_fast_receiving(const struct bench *bench, unsigned int variant)
{
	if (receive(bench, variant, CARD))
		errx(EXIT_FAILURE, "an acknowledged frame did not reach the program");
	return rig_recorded_rate("ring0", arcnet_any_frame);
}

double arcnet_fast_lost(const struct bench *bench, unsigned int variant)
{
	return receive(bench, variant, 0);
}
