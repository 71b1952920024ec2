// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bacnet client|device: a Who-Is and its I-Am on arc0, through the socket calls
 * that bacnet-stack's Linux port makes. Each prints what it hears.
 */
#include <arpa/inet.h>
#include <err.h>
#include <linux/if_ether.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <unistd.h>

#define INTERFACE	"arc0"
#define BROADCAST	0
#define PATIENCE_MS	20000
#define LINGER_MS	200

struct frame {
	uint8_t source;
	uint8_t destination;
	uint8_t offset[2];
	uint8_t link_control[4];
	uint8_t npdu[504];
};

#define HEADER_SIZE	offsetof(struct frame, npdu)

static const uint8_t link_control[] = { 0xcd, 0x82, 0x82, 0x03 };

static const uint8_t who_is[] = { 0x01, 0x20, 0xff, 0xff, 0x00, 0xff, 0x10, 0x08 };

/* Device 1234, which takes 480 bytes, without segments, of vendor 0. */
static const uint8_t i_am[] = {
	0x01, 0x00, 0x10, 0x00, 0xc4, 0x02, 0x00, 0x04, 0xd2, 0x22, 0x01, 0xe0, 0x91, 0x03, 0x21,
	0x00,
};

struct link {
	int fd;
	uint8_t node;
};

/* Unbound, as bacnet-stack leaves it. */
static struct link open_link(void)
{
	int fd = socket(AF_PACKET, SOCK_PACKET, htons(ETH_P_ALL));
	struct ifreq request = { .ifr_name = INTERFACE };

	if (fd < 0 || ioctl(fd, SIOCGIFHWADDR, &request))
		err(1, INTERFACE);
	return (struct link) { fd, request.ifr_hwaddr.sa_data[0] };
}

static void send_npdu(const struct link *link, uint8_t to, const uint8_t *npdu, size_t length)
{
	struct sockaddr address = { .sa_family = ARPHRD_ARCNET, .sa_data = INTERFACE };
	struct frame frame = { .source = link->node, .destination = to };

	memcpy(frame.link_control, link_control, sizeof(link_control));
	memcpy(frame.npdu, npdu, length);
	if (sendto(link->fd, &frame, HEADER_SIZE + length, 0, &address, sizeof(address)) < 0)
		err(1, "sendto");
}

static bool is_for(const struct link *link, const struct frame *frame)
{
	return frame->source != link->node &&
	       (frame->destination == link->node || frame->destination == BROADCAST) &&
	       !memcmp(frame->link_control, link_control, sizeof(link_control));
}

/* The NPDU's length, or 0 after @timeout_ms of silence. */
static size_t receive_npdu(const struct link *link, struct frame *frame, long timeout_ms)
{
	for (;;) {
		struct timeval timeout = { timeout_ms / 1000, timeout_ms % 1000 * 1000 };
		fd_set readable;
		ssize_t size;

		FD_ZERO(&readable);
		FD_SET(link->fd, &readable);
		if (select(link->fd + 1, &readable, NULL, NULL, &timeout) <= 0)
			return 0;

		/* Ends the program if select() has promised data that is not there. */
		alarm(1);
		size = read(link->fd, frame, sizeof(*frame));
		alarm(0);
		if (size < 0)
			err(1, "read");
		if (size > HEADER_SIZE && is_for(link, frame))
			return size - HEADER_SIZE;
	}
}

/* Returns its source. */
static uint8_t expect_npdu(const struct link *link, const char *name, const uint8_t *npdu,
			   size_t length)
{
	struct frame frame;

	if (receive_npdu(link, &frame, PATIENCE_MS) != length ||
	    memcmp(frame.npdu, npdu, length) != 0)
		errx(1, "no %s came", name);
	printf("%s from %u\n", name, frame.source);
	return frame.source;
}

int main(int argc, char **argv)
{
	struct frame frame;
	struct link link;

	if (argc != 2)
		errx(2, "usage: bacnet client|device");
	link = open_link();
	if (!strcmp(argv[1], "client")) {
		send_npdu(&link, BROADCAST, who_is, sizeof(who_is));
		expect_npdu(&link, "I-Am", i_am, sizeof(i_am));
	} else {
		uint8_t client = expect_npdu(&link, "Who-Is", who_is, sizeof(who_is));

		send_npdu(&link, client, i_am, sizeof(i_am));
	}
	if (receive_npdu(&link, &frame, LINGER_MS))
		errx(1, "a frame came twice");
	return 0;
}
