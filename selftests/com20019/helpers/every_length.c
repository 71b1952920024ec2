// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * every_length FROM TO: sends a raw frame of every legal length between the arc0 of two
 * network namespaces, through packet sockets, and prints how many arrived intact.
 */
#include <arpa/inet.h>
#include <err.h>
#include <fcntl.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sched.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define MAX_SHORT	253
#define MIN_LONG	257
#define MAX_LONG	508
#define RAW_PROTOCOL	0x7f

struct frame {
	uint8_t source;
	uint8_t destination;
	uint8_t offset[2];
	uint8_t data[MAX_LONG + 1];
};

#define HEADER_SIZE	offsetof(struct frame, data)

struct port {
	int fd;
	uint8_t node;
};

static void enter_namespace(const char *path)
{
	int fd = open(path, O_RDONLY);

	if (fd < 0 || setns(fd, CLONE_NEWNET))
		err(1, "%s", path);
	close(fd);
}

static struct port open_port(const char *interface)
{
	struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_ARCNET),
		.sll_ifindex = (int)if_nametoindex(interface),
	};
	struct timeval patience = { .tv_sec = 5 };
	socklen_t size = sizeof(address);
	int fd = socket(AF_PACKET, SOCK_RAW, 0);

	if (fd < 0 || !address.sll_ifindex ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience)) ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)) ||
	    getsockname(fd, (struct sockaddr *)&address, &size))
		err(1, "%s", interface);
	return (struct port) { fd, address.sll_addr[0] };
}

static bool has_offset_of(const struct frame *frame, size_t length)
{
	if (length <= MAX_SHORT)
		return frame->offset[0] == 256 - length;
	return frame->offset[0] == 0 && frame->offset[1] == 512 - length;
}

static void carry(const struct port *from, const struct port *to, size_t length)
{
	struct frame sent = { from->node, to->node, .data = { RAW_PROTOCOL } }, got;
	unsigned int seed = length;
	ssize_t size;

	for (size_t i = 1; i < length; i++)
		sent.data[i] = rand_r(&seed);
	if (send(from->fd, &sent, HEADER_SIZE + length, 0) < 0)
		err(1, "sending %zu bytes", length);

	size = recv(to->fd, &got, sizeof(got), 0);
	if (size < 0)
		err(1, "waiting for %zu bytes", length);
	if (size != HEADER_SIZE + length)
		errx(1, "%zu bytes arrived as %zu", length, size - HEADER_SIZE);
	if (got.source != from->node || got.destination != to->node || !has_offset_of(&got, length))
		errx(1, "%zu bytes arrived with the header %02x %02x %02x %02x", length, got.source,
		     got.destination, got.offset[0], got.offset[1]);
	if (memcmp(got.data, sent.data, length) != 0)
		errx(1, "%zu bytes arrived changed", length);
}

int main(int argc, char **argv)
{
	unsigned int count = 0;
	struct port from, to;

	if (argc != 3)
		errx(2, "usage: every_length FROM TO");
	enter_namespace(argv[1]);
	from = open_port("arc0");
	enter_namespace(argv[2]);
	to = open_port("arc0");
	for (size_t length = 1; length <= MAX_LONG; length++) {
		if (length > MAX_SHORT && length < MIN_LONG)
			continue;
		carry(&from, &to, length);
		count++;
	}
	printf("%u\n", count);
	return 0;
}
