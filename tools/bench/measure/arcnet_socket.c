// SPDX-License-Identifier: GPL-2.0-or-later
#include <arpa/inet.h>
#include <ifaddrs.h>
#include <linux/if_arp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "arcnet.h"

#define HEADER_SIZE	4
#define RAW_PROTOCOL	0x7f
#define FRAMES_QUEUED	6
#define PAUSE_MS	50

void arcnet_load_mainline(void)
{
	must_run("modprobe arc-rawmode && modprobe com20020-pci clockp=3");
}

static int find_interface(uint8_t node, char name[IFNAMSIZ])
{
	struct ifaddrs *all;
	int index = 0;

	if (getifaddrs(&all))
		err(EXIT_FAILURE, "cannot list the interfaces");
	for (const struct ifaddrs *one = all; one && !index; one = one->ifa_next) {
		const struct sockaddr_ll *link = (const void *)one->ifa_addr;

		if (link && link->sll_family == AF_PACKET && link->sll_hatype == ARPHRD_ARCNET &&
		    link->sll_addr[0] == node) {
			index = link->sll_ifindex;
			snprintf(name, IFNAMSIZ, "%s", one->ifa_name);
		}
	}
	freeifaddrs(all);
	if (!index)
		errx(EXIT_FAILURE, "no interface is node %u", node);
	return index;
}

void arcnet_bring_up(const struct bench *bench, uint8_t node)
{
	char name[IFNAMSIZ];

	find_interface(node, name);
	/* Mainline's default queue drops frames as stale. */
	if (bench->is_peer)
		must_run("tc qdisc replace dev %s root pfifo", name);
	/* With this MTU, IPv6 stays silent. */
	must_run("ip link set %s mtu %d up", name, ARCNET_LONGEST);
}

void arcnet_join(const struct bench *bench)
{
	static bool joined;

	if (joined)
		return;
	joined = true;
	if (bench->is_peer)
		arcnet_load_mainline();
	for (uint8_t node = 1; node <= 2; node++)
		arcnet_bring_up(bench, node);
	sleep_ns(ARCNET_SETTLING);
}

int arcnet_socket(uint8_t node, uint16_t protocol)
{
	struct sockaddr_ll address = { .sll_family = AF_PACKET, .sll_protocol = htons(protocol) };
	int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
	char name[IFNAMSIZ];

	address.sll_ifindex = find_interface(node, name);
	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)))
		err(EXIT_FAILURE, "cannot open a packet socket on %s", name);
	return fd;
}

void arcnet_open(struct arcnet_flow *flow, uint8_t source, uint8_t destination, size_t length)
{
	*flow = (struct arcnet_flow){
		.source = source,
		.destination = destination,
		.sender = arcnet_socket(source, 0),
		.receiver = arcnet_socket(destination, ETH_P_ARCNET),
		.length = length,
	};
}

void arcnet_close(struct arcnet_flow *flow)
{
	/* Mainline mishandles a socket that closes before its last frame's outcome. */
	sleep_ns(10 * MSEC);
	close(flow->sender);
	close(flow->receiver);
}

static void fill(const struct arcnet_flow *flow, uint8_t *data, uint8_t number)
{
	memset(data, number, flow->length);
	data[0] = RAW_PROTOCOL;
}

void arcnet_send(struct arcnet_flow *flow)
{
	uint8_t frame[HEADER_SIZE + ARCNET_LONGEST] = { flow->source, flow->destination };

	fill(flow, frame + HEADER_SIZE, flow->sent++);
	if (send(flow->sender, frame, HEADER_SIZE + flow->length, 0) < 0)
		err(EXIT_FAILURE, "cannot send from node %u", flow->source);
}

static void receive_frame(struct arcnet_flow *flow)
{
	uint8_t frame[HEADER_SIZE + ARCNET_LONGEST], expected[ARCNET_LONGEST];
	ssize_t length = recv(flow->receiver, frame, sizeof(frame), MSG_TRUNC);

	fill(flow, expected, flow->received++);
	if (length != (ssize_t)(HEADER_SIZE + flow->length) ||
	    memcmp(frame + HEADER_SIZE, expected, flow->length))
		errx(EXIT_FAILURE, "a frame to node %u was lost or damaged", flow->destination);
}

void arcnet_transfer(struct arcnet_flow *flow, unsigned int frames)
{
	for (unsigned int sent = 0, received = 0; received < frames; received++) {
		for (; sent < frames && sent < received + FRAMES_QUEUED; sent++)
			arcnet_send(flow);
		receive_frame(flow);
	}
}

unsigned int arcnet_count_arrivals(struct arcnet_flow *flow)
{
	struct pollfd readable = { .fd = flow->receiver, .events = POLLIN };
	unsigned int count = 0;
	uint8_t byte;

	while (poll(&readable, 1, PAUSE_MS) > 0)
		count += recv(flow->receiver, &byte, sizeof(byte), 0) > 0;
	return count;
}
