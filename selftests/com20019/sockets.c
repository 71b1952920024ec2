// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Packet sockets on arc1's interface. At the other end, arc0's character device
 * shows the frames of the wire, and sends any that the test wants.
 */
#include <arpa/inet.h>
#include <ifaddrs.h>
#include <linux/errqueue.h>
#include <linux/if_ether.h>
#include <linux/if_link.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <poll.h>
#include <sys/ioctl.h>

#include "arctest.h"

#define IPX		0xfa
#define HARD		4
#define SOFT		4
#define FRAGMENT	504
#define LARGEST		(120 * FRAGMENT)

static uint8_t out[HARD + SOFT + LARGEST], in[sizeof(out) + 1];

FIXTURE(link)
{
	struct fip_device *wire;
	struct fip_device *anchor;	/* keeps arc1 on the ring while its interface is down */
	int socket;
	struct rtnl_link_stats at_start;
};

static struct rtnl_link_stats link_statistics(void)
{
	struct rtnl_link_stats statistics = {};
	struct ifaddrs *list;

	if (getifaddrs(&list))
		abort();
	for (const struct ifaddrs *item = list; item; item = item->ifa_next)
		if (item->ifa_data && !strcmp(item->ifa_name, "arc1"))
			memcpy(&statistics, item->ifa_data, sizeof(statistics));
	freeifaddrs(list);
	return statistics;
}

static uint32_t risen(const struct rtnl_link_stats *before, size_t offset)
{
	struct rtnl_link_stats now = link_statistics();
	uint32_t old, new;

	memcpy(&old, (const char *)before + offset, sizeof(old));
	memcpy(&new, (const char *)&now + offset, sizeof(new));
	return new - old;
}

/* How far one of the interface's statistics has risen in this test. */
#define STATISTIC(name)	risen(&self->at_start, offsetof(struct rtnl_link_stats, name))

static int open_socket(int type, int protocol)
{
	struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(protocol),
		.sll_ifindex = (int)if_nametoindex("arc1"),
	};
	int fd = socket(AF_PACKET, type, 0);

	return bind(fd, (struct sockaddr *)&address, sizeof(address)) ? -1 : fd;
}

FIXTURE_SETUP(link)
{
	ASSERT_EQ(0, reset_lab());
	ASSERT_OK(open_subscribed("arc0", FIP_OPEN_WRITE, RECEIVED, &self->wire));
	ASSERT_OK(fip_open("arc1", FIP_OPEN_WRITE, &self->anchor));
	ASSERT_OK(wait_for_ring(self->wire) ?: wait_for_ring(self->anchor));
	ASSERT_EQ(0, shell("echo 1 >/proc/sys/net/ipv6/conf/arc1/disable_ipv6; ip -batch - <<-EOF\n"
			   "link set arc1 down\nlink set arc1 mtu 60480 up\nEOF"));
	self->at_start = link_statistics();
	self->socket = open_socket(SOCK_RAW, ETH_P_ALL);
	ASSERT_GE(self->socket, 0);
}

FIXTURE_TEARDOWN(link)
{
	close(self->socket);
	fip_close(self->wire);
	fip_close(self->anchor);
}

static int poll_events(int fd, int timeout_ms)
{
	struct pollfd wanted = { .fd = fd, .events = POLLIN };

	return poll(&wanted, 1, timeout_ms) > 0 ? wanted.revents : 0;
}

/* Into in[]. Returns the length, or 0 if nothing comes. */
static ssize_t receive(int fd, struct sockaddr_ll *from)
{
	socklen_t size = sizeof(*from);

	if (!poll_events(fd, 100))
		return 0;
	return recvfrom(fd, in, sizeof(in), MSG_DONTWAIT, (void *)from, from ? &size : NULL);
}

/* Sends out[], with a data field of @length bytes that starts with @protocol. */
static bool send_field(int fd, uint8_t destination, uint8_t protocol, size_t length)
{
	fill(out, HARD + length, length);
	out[1] = destination;
	out[HARD] = protocol;
	out[HARD + 1] = protocol == IPX ? 0 : out[HARD + 1];
	return send(fd, out, HARD + length, 0) == HARD + length;
}

static int inject(struct fip_device *wire, uint8_t split, uint8_t sequence, size_t length)
{
	uint8_t frame[FIP_ARCNET_MAX_DATA] = { IPX, split, 0, sequence };

	fill(frame + SOFT, length, split);
	return fip_arcnet_send(wire, 2, frame, SOFT + length, SEC, NULL);
}

TEST_F_TIMEOUT(link, raw_frames_of_every_length, 120)
{
	static const uint8_t zeros[3];
	struct fip_arcnet_packet packet;

	/* Downwards, so that padding would show the bytes of earlier frames. */
	for (size_t length = FIP_ARCNET_MAX_DATA; length; length--) {
		size_t padding = fits_wire(length) ? 0 : sizeof(zeros);

		/* 01 to 08 are not special here. */
		ASSERT_TRUE(send_field(self->socket, 1, 1 + length % 8, length));
		ASSERT_OK(next_packet(self->wire, &packet, SEC));
		ASSERT_EQ(2, packet.source);
		ASSERT_EQ(length + padding, packet.length);
		ASSERT_EQ(0, memcmp(out + HARD, packet.data, length));
		ASSERT_EQ(0, memcmp(zeros, packet.data + length, padding));

		ASSERT_OK(fip_arcnet_send(self->wire, 2, packet.data, packet.length, SEC, NULL));
		ASSERT_EQ(HARD + packet.length, receive(self->socket, NULL));
		ASSERT_EQ(1, in[0]);
		ASSERT_EQ(2, in[1]);
		ASSERT_EQ(length <= 253 ? 256 - length : 0, in[2]);
		ASSERT_EQ(length <= 253 ? 0 : 512 - packet.length, in[3]);
		ASSERT_EQ(0, memcmp(packet.data, in + HARD, packet.length));
	}
}

TEST_F(link, rfc1051_pads_with_zeros_to_257)
{
	struct fip_arcnet_packet packet;

	ASSERT_TRUE(send_field(self->socket, 1, 0xf1, 257));
	ASSERT_OK(next_packet(self->wire, &packet, SEC));
	ASSERT_TRUE(send_field(self->socket, 1, 0xf1, 257));
	ASSERT_TRUE(send_field(self->socket, 1, 0xf1, 255));
	ASSERT_OK(next_packet(self->wire, &packet, SEC) ?: next_packet(self->wire, &packet, SEC));
	EXPECT_EQ(257, packet.length);
	EXPECT_EQ(0, packet.data[255] | packet.data[256]);
}

TEST_F(link, later_rfc1051_fragments_have_only_the_options_that_are_copied)
{
	/* The options are a route record, which is not copied, and a router alert, which is. */
	static const uint8_t header[] = { 0x48, 0, 600 >> 8, 600 & 0xff, 0, 1, 0, 0, 64, 17, 0, 0,
					  10, 0, 0, 2, 10, 0, 0, 1,
					  7, 7, 4, 0, 0, 0, 0, 1, 0x94, 4, 0, 0 };
	static const uint8_t later[] = { 1, 1, 1, 1, 1, 1, 1, 1, 0x94, 4, 0, 0 };
	struct fip_arcnet_packet packet;

	memcpy(out, (uint8_t[]){ 2, 1, 0, 0, 0xf0 }, HARD + 1);
	memcpy(out + HARD + 1, header, sizeof(header));
	ASSERT_EQ(HARD + 1 + 600, send(self->socket, out, HARD + 1 + 600, 0));
	ASSERT_OK(next_packet(self->wire, &packet, SEC));
	EXPECT_EQ(0, memcmp(packet.data + 21, header + 20, sizeof(later)));
	ASSERT_OK(next_packet(self->wire, &packet, SEC));
	EXPECT_EQ(0, memcmp(packet.data + 21, later, sizeof(later)));
}

TEST_F(link, a_burst_arrives_whole_or_its_sender_is_told)
{
	struct fip_arcnet_packet packet;
	int accepted = 0, arrived = 0;

	while (accepted < 120 && send_field(self->socket, 1, RAW, FIP_ARCNET_MAX_DATA))
		accepted++;
	EXPECT_EQ(ENOBUFS, errno);
	EXPECT_LE(100, accepted);
	while (!next_packet(self->wire, &packet, 100 * MSEC))
		arrived++;
	EXPECT_EQ(accepted, arrived);
	EXPECT_EQ(1, STATISTIC(tx_dropped));
}

TEST_F(link, a_queueing_discipline_that_is_attached_gets_the_backlog)
{
	struct fip_arcnet_packet packet;

	ASSERT_EQ(0, shell("tc qdisc add dev arc1 root pfifo"));
	for (int i = 0; i < 30; i++)
		ASSERT_TRUE(send_field(self->socket, 1, RAW, FIP_ARCNET_MAX_DATA));
	EXPECT_EQ(0, shell("tc -s qdisc show dev arc1 | grep -q 'backlog .* [12][0-9]p'"));
	for (int i = 0; i < 30; i++)
		EXPECT_EQ(0, next_packet(self->wire, &packet, SEC));
	EXPECT_EQ(0, shell("tc qdisc del dev arc1 root"));
}

TEST_F(link, what_no_frame_can_hold_is_dropped_and_counted)
{
	struct fip_arcnet_packet packet;

	ASSERT_TRUE(send_field(self->socket, 1, RAW, 0));
	ASSERT_TRUE(send_field(self->socket, 1, RAW, 509));
	ASSERT_TRUE(send_field(self->socket, 1, 0xd4, 600));	/* already split */
	ASSERT_TRUE(send_field(self->socket, 1, 0xf0, 600));	/* no IP header */
	EXPECT_EQ(-ETIMEDOUT, next_packet(self->wire, &packet, 100 * MSEC));
	EXPECT_EQ(4, STATISTIC(tx_dropped));
}

TEST_F(link, datagram_sockets_get_addresses_and_headers)
{
	static const uint8_t data[] = { 0xcd, 0x82, 0x82, 0x03 };
	int fd = open_socket(SOCK_DGRAM, ETH_P_ARCNET);
	struct fip_arcnet_packet packet;
	struct sockaddr_ll from = {};

	ASSERT_OK(fip_arcnet_send(self->wire, FIP_ARCNET_BROADCAST, data, sizeof(data), SEC, NULL));
	ASSERT_EQ(sizeof(data), receive(fd, &from));
	EXPECT_EQ(0, memcmp(data, in, sizeof(data)));
	EXPECT_EQ(PACKET_BROADCAST, from.sll_pkttype);
	EXPECT_EQ(ARPHRD_ARCNET, from.sll_hatype);
	EXPECT_EQ(1, from.sll_halen);
	EXPECT_EQ(1, from.sll_addr[0]);

	ASSERT_EQ(sizeof(data), sendto(fd, data, sizeof(data), 0, (void *)&from, sizeof(from)));
	ASSERT_OK(next_packet(self->wire, &packet, SEC));
	EXPECT_EQ(1, packet.destination);
	EXPECT_EQ(sizeof(data), packet.length);
	EXPECT_EQ(0, memcmp(data, packet.data, sizeof(data)));
	close(fd);
}

TEST_F(link, an_arp_sender_of_zero_becomes_the_source)
{
	static const uint8_t arp[] = { 0xd5, 0, 0, 1, 0, 7, 8, 0, 1, 4, 0, 1,
				       0, 10, 0, 0, 1, 0, 10, 0, 0, 2 };

	ASSERT_OK(fip_arcnet_send(self->wire, 0, arp, sizeof(arp), SEC, NULL));
	ASSERT_EQ(HARD + sizeof(arp), receive(self->socket, NULL));
	EXPECT_EQ(1, in[HARD + 12]);
}

/* Checks one frame against RFC 1201, and returns the length of its payload, or -1. */
static ssize_t check_fragment(const struct fip_arcnet_packet *packet, size_t index, size_t total)
{
	static const uint8_t exception[] = { IPX, 0xff, 0xff, 0xff };
	size_t count = total ? (total + FRAGMENT - 1) / FRAGMENT : 1;
	size_t length = index + 1 < count ? FRAGMENT : total - index * FRAGMENT;
	size_t prefix = length >= 250 && length <= 252 ? sizeof(exception) : 0;
	size_t split = count == 1 ? 0 : index ? 2 * index : 2 * count - 3;
	const uint8_t *header = packet->data + prefix;

	if (packet->length != prefix + SOFT + length || memcmp(packet->data, exception, prefix) ||
	    header[0] != IPX || header[1] != split || memcmp(header + 2, out + HARD + 2, 2) ||
	    memcmp(header + SOFT, out + HARD + SOFT + index * FRAGMENT, length))
		return -1;
	return (ssize_t)length;
}

/* A second socket holds the very buffer that is sent, and must find it unchanged. */
TEST_F_TIMEOUT(link, fragments_follow_rfc1201_and_come_back_whole, 120)
{
	static const size_t sizes[] = { 0, 249, 250, 251, 252, 253, 504, 505, 753, 754, 756, 757,
					1008, 1009, 17 * FRAGMENT, LARGEST - SOFT };
	static struct fip_arcnet_packet frames[120];
	int tap = open_socket(SOCK_RAW, ETH_P_ALL);

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		size_t total = sizes[i], count = 0, seen = 0;

		ASSERT_TRUE(send_field(self->socket, 1, IPX, SOFT + total));
		do {
			ssize_t length;

			ASSERT_OK(next_packet(self->wire, &frames[count], SEC));
			length = check_fragment(&frames[count], count, total);
			ASSERT_GE(length, 0) TH_LOG("fragment %zu of %zu bytes", count, total);
			seen += length;
			count++;
		} while (seen < total);
		ASSERT_EQ(HARD + SOFT + total, receive(tap, NULL));
		ASSERT_EQ(0, memcmp(out, in, HARD + SOFT + total));

		for (size_t j = 0; j < count; j++)
			ASSERT_OK(fip_arcnet_send(self->wire, 2, frames[j].data, frames[j].length,
						  SEC, NULL));
		ASSERT_EQ(HARD + SOFT + total, receive(tap, NULL));
		ASSERT_EQ(0, memcmp(out + HARD, in + HARD, SOFT + total));
	}
	close(tap);
}

TEST_F(link, a_payload_of_253_is_also_taken_as_an_exception)
{
	uint8_t frame[261] = { IPX, 0xff, 0xff, 0xff, IPX, 0, 0x12, 0x34 };

	fill(frame + 8, 253, 0);
	ASSERT_OK(fip_arcnet_send(self->wire, 2, frame, sizeof(frame), SEC, NULL));
	ASSERT_EQ(HARD + SOFT + 253, receive(self->socket, NULL));
	EXPECT_EQ(0, memcmp(frame + 4, in + HARD, SOFT + 253));
}

TEST_F(link, repeated_fragments_are_skipped)
{
	static const uint8_t splits[] = { 3, 3, 2, 2, 3, 4, 4 };

	for (size_t i = 0; i < sizeof(splits); i++)
		ASSERT_OK(inject(self->wire, splits[i], 1, 100));
	EXPECT_EQ(HARD + SOFT + 300, receive(self->socket, NULL));
	EXPECT_EQ(0, receive(self->socket, NULL));
	EXPECT_EQ(4, counter_rise("arc1", "rx_repeated_fragments"));
	EXPECT_EQ(0, counter_rise("arc1", "reassembly_failures"));
}

TEST_F(link, a_broken_datagram_counts_once_and_spares_the_next)
{
	/* Split flag and sequence: a gap, no beginning, no end, then a whole one. */
	static const uint8_t frames[][2] = { { 5, 1 }, { 4, 1 }, { 6, 1 }, { 2, 2 }, { 4, 2 },
					     { 3, 3 }, { 2, 3 }, { 1, 4 }, { 2, 4 } };

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		ASSERT_OK(inject(self->wire, frames[i][0], frames[i][1], FRAGMENT));
	ASSERT_EQ(HARD + SOFT + 2 * FRAGMENT, receive(self->socket, NULL));
	EXPECT_EQ(4, in[HARD + 3]);
	EXPECT_EQ(3, counter_rise("arc1", "reassembly_failures"));
	EXPECT_EQ(3, STATISTIC(rx_frame_errors));
}

TEST_F(link, fragments_are_checked)
{
	static const uint8_t exception[] = { IPX, 0xff, 0xff, 0xff, IPX, 0, 0 };

	for (size_t length = 1; length <= sizeof(exception); length++)
		ASSERT_OK(fip_arcnet_send(self->wire, 2, exception, length, SEC, NULL));
	ASSERT_OK(inject(self->wire, 0xef, 1, 10));	/* the first of 121 */
	EXPECT_EQ(0, receive(self->socket, NULL));
	EXPECT_EQ(8, STATISTIC(rx_length_errors));

	/* One more than was announced must not be stored past the buffer. */
	ASSERT_OK(inject(self->wire, 1, 2, FRAGMENT) ?: inject(self->wire, 2, 2, FRAGMENT) ?:
		  inject(self->wire, 4, 2, FRAGMENT));
	EXPECT_EQ(HARD + SOFT + 2 * FRAGMENT, receive(self->socket, NULL));
	EXPECT_EQ(0, receive(self->socket, NULL));
}

TEST_F(link, a_partial_datagram_outlasts_a_long_rotation_and_then_expires)
{
	ASSERT_OK(inject(self->wire, 3, 1, 100));
	sleep_ns(5 * SEC);
	ASSERT_OK(inject(self->wire, 2, 1, 100));
	EXPECT_EQ(0, counter_rise("arc1", "reassembly_failures"));
	sleep_ns(7 * SEC);
	EXPECT_EQ(1, counter_rise("arc1", "reassembly_timeouts"));
	ASSERT_OK(inject(self->wire, 4, 1, 100));
	EXPECT_EQ(0, receive(self->socket, NULL));
}

/* Each announces 120 fragments, and 17 of those fill the card's megabyte. */
TEST_F(link, reassembly_is_bounded)
{
	ASSERT_TRUE(labctl("ring0 join 10-29"));
	sleep_ns(SEC);
	for (int node = 10; node <= 29; node++)
		ASSERT_TRUE(labctl("ring0 send %d 2 fa ed 00 01 00", node));
	sleep_ns(100 * MSEC);
	EXPECT_EQ(3, counter_rise("arc1", "reassembly_failures"));
}

/* Returns ee_info, or -1. */
static int next_send_result(int fd)
{
	char control[256];
	struct msghdr message = { .msg_control = control, .msg_controllen = sizeof(control) };
	struct sock_extended_err error;

	if (!(poll_events(fd, 1000) & POLLERR) || recvmsg(fd, &message, MSG_ERRQUEUE) < 0)
		return -1;
	for (struct cmsghdr *c = CMSG_FIRSTHDR(&message); c; c = CMSG_NXTHDR(&message, c)) {
		if (c->cmsg_level != SOL_PACKET)
			continue;
		memcpy(&error, CMSG_DATA(c), sizeof(error));
		if (error.ee_origin == SO_EE_ORIGIN_TXSTATUS)
			return (int)error.ee_info;
	}
	return -1;
}

TEST_F(link, send_results_come_only_when_asked_for)
{
	const int yes = 1;
	int unsent;

	ASSERT_TRUE(labctl("ring0 join 9 nak"));
	sleep_ns(SEC);
	ASSERT_TRUE(send_field(self->socket, 1, RAW, 10) && send_field(self->socket, 77, RAW, 10));
	EXPECT_EQ(0, poll_events(self->socket, 200));

	ASSERT_EQ(0, setsockopt(self->socket, SOL_SOCKET, SO_WIFI_STATUS, &yes, sizeof(yes)));
	ASSERT_TRUE(send_field(self->socket, 9, IPX, 1500));
	ASSERT_TRUE(send_field(self->socket, 77, IPX, 1500));
	ASSERT_TRUE(send_field(self->socket, 1, IPX, 1500));
	EXPECT_EQ(1, next_send_result(self->socket));
	EXPECT_EQ(0, next_send_result(self->socket));
	EXPECT_EQ(2, next_send_result(self->socket));
	EXPECT_EQ(0, poll_events(self->socket, 200));

	/* Each buffer was freed, once. */
	ASSERT_EQ(0, ioctl(self->socket, SIOCOUTQ, &unsent));
	EXPECT_EQ(0, unsent);
	EXPECT_EQ(1, STATISTIC(tx_aborted_errors));
	EXPECT_EQ(2, STATISTIC(tx_heartbeat_errors));
	EXPECT_EQ(1, counter_rise("arc1", "tx_too_many_naks"));
}

TEST_F(link, going_down_frees_what_was_being_sent)
{
	int unsent;

	for (int i = 0; i < 3; i++)
		ASSERT_TRUE(send_field(self->socket, 1, IPX, 40000));
	ASSERT_EQ(0, shell("ip link set arc1 down"));
	ASSERT_EQ(0, ioctl(self->socket, SIOCOUTQ, &unsent));
	EXPECT_EQ(0, unsent);
}

/* With 20 nodes sending long frames, our turn comes every 0.4 s. */
TEST_F(link, a_long_rotation_is_no_fault)
{
	struct fip_arcnet_packet packet;

	ASSERT_TRUE(labctl("ring0 join 10-30"));
	sleep_ns(SEC);
	ASSERT_TRUE(load_ring(11, 30, 10, 30));
	ASSERT_TRUE(send_field(self->socket, 1, IPX, 6 * FRAGMENT));
	for (int i = 0; i < 6; i++)
		ASSERT_OK(next_packet(self->wire, &packet, PATIENCE));
	EXPECT_GT(lab_counter("ring0", "pending"), 0);
	EXPECT_EQ(0, STATISTIC(tx_errors));
	EXPECT_EQ(0, counter_rise("arc1", "ring_losses"));
	EXPECT_EQ(0, counter_rise("arc1", "chip_resets"));
}

TEST_F(link, promiscuous_mode_shows_frames_for_others)
{
	struct packet_mreq request = {
		.mr_ifindex = (int)if_nametoindex("arc1"),
		.mr_type = PACKET_MR_PROMISC,
	};
	struct fip_arcnet_filter filter = { .flags = FIP_ARCNET_FILTER_OVERHEARD };
	struct fip_device *plain, *curious;
	struct fip_arcnet_packet packet;
	struct sockaddr_ll from = {};
	const uint8_t data = RAW;

	ASSERT_OK(open_subscribed("arc1", 0, RECEIVED, &plain));
	ASSERT_OK(open_subscribed("arc1", 0, RECEIVED, &curious));
	fip_arcnet_set_add(filter.protocols, RAW);
	ASSERT_OK(fip_arcnet_set_filter(curious, &filter));
	ASSERT_TRUE(labctl("ring0 join 9"));
	ASSERT_OK(fip_arcnet_send(self->wire, 9, &data, 1, PATIENCE, NULL));
	EXPECT_EQ(0, receive(self->socket, NULL));

	ASSERT_EQ(0, setsockopt(self->socket, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &request,
				sizeof(request)));
	ASSERT_OK(fip_arcnet_send(self->wire, 9, &data, 1, PATIENCE, NULL));
	ASSERT_EQ(HARD + 1, receive(self->socket, &from));
	EXPECT_EQ(PACKET_OTHERHOST, from.sll_pkttype);
	ASSERT_OK(next_packet(curious, &packet, SEC));
	EXPECT_EQ(9, packet.destination);
	EXPECT_EQ(-ETIMEDOUT, next_packet(plain, &packet, 0));
	fip_close(plain);
	fip_close(curious);
}

TEST_HARNESS_MAIN
