// SPDX-License-Identifier: GPL-2.0-or-later
/* pingsweep ADDRESS FIRST-LAST...: one ping of each size, whose reply must match byte for byte. */
#include <arpa/inet.h>
#include <err.h>
#include <netinet/ip.h>
#include <netinet/ip_icmp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

static struct {
	struct icmphdr header;
	uint8_t data[IP_MAXPACKET];
} request;

static struct {
	struct iphdr ip;
	struct icmphdr header;
	uint8_t data[IP_MAXPACKET];
} reply;

static uint16_t checksum(const void *data, size_t length)
{
	const uint8_t *bytes = data;
	uint32_t sum = 0;

	for (size_t i = 0; i < length; i++)
		sum += i % 2 ? bytes[i] : bytes[i] << 8;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return htons(~sum);
}

static void ping(int fd, size_t size)
{
	size_t length = sizeof(request.header) + size;
	ssize_t received;

	request.header = (struct icmphdr){ .type = ICMP_ECHO, .un.echo.sequence = size };
	for (size_t i = 0; i < size; i++)
		request.data[i] = i + i / 251 + size;
	request.header.checksum = checksum(&request, length);
	if (send(fd, &request, length, 0) < 0)
		err(1, "size %zu: send", size);

	received = recv(fd, &reply, sizeof(reply), 0);
	if (received < 0)
		err(1, "size %zu: no reply", size);
	if (received != sizeof(reply.ip) + length || reply.header.type != ICMP_ECHOREPLY ||
	    reply.header.un.echo.sequence != size || memcmp(reply.data, request.data, size) != 0)
		errx(1, "size %zu: wrong reply", size);
}

int main(int argc, char **argv)
{
	struct sockaddr_in peer = { .sin_family = AF_INET };
	const struct timeval patience = { .tv_sec = 10 };
	int fd = socket(AF_INET, SOCK_RAW, IPPROTO_ICMP);

	if (argc < 3 || !inet_aton(argv[1], &peer.sin_addr))
		errx(2, "usage: pingsweep ADDRESS FIRST-LAST...");
	if (fd < 0 || connect(fd, (struct sockaddr *)&peer, sizeof(peer)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience)))
		err(1, "socket");
	for (int i = 2; i < argc; i++) {
		char *dash;
		size_t size = strtoul(argv[i], &dash, 10);

		if (*dash != '-')
			errx(2, "'%s' is not a range", argv[i]);
		for (; size <= strtoul(dash + 1, NULL, 10); size++)
			ping(fd, size);
	}
	return 0;
}
