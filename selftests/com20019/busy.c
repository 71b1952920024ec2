// SPDX-License-Identifier: GPL-2.0-or-later
/* The driver keeps its promises beside real-time tasks, while each access takes 1 us. */
#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <poll.h>

#include "arctest.h"
#include "rivals.h"

#define OUR_PRIORITY	80
/* This is also above the usual priority of an interrupt's thread. */
#define RIVAL_PRIORITY	60
#define BROADCASTS	300
#define ECHO_NODE	9
#define NAK_NODE	10

FIXTURE(busy)
{
	struct fip_device *device;
	int socket;
	pid_t rival;
	int64_t rival_ends;
};

FIXTURE_SETUP(busy)
{
	struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_ARCNET),
		.sll_ifindex = (int)if_nametoindex("arc0"),
	};
	const int room = 1 << 20;

	if (!*labctl("ring0 nodes")) {
		ASSERT_TRUE(labctl("ring0 join %d echo", ECHO_NODE));
		ASSERT_TRUE(labctl("ring0 join %d nak", NAK_NODE));
		ASSERT_TRUE(labctl("arc0 access-time 1us"));
		ASSERT_EQ(0, shell("ip link set arc0 mtu 508 up"));
		sleep_ns(2 * SEC);
	}
	ASSERT_OK(open_subscribed("arc0", FIP_OPEN_WRITE, RECEIVED, &self->device));
	ASSERT_OK(wait_for_ring(self->device) ?: fip_inventory_read(&inventory_at_start));
	self->socket = socket(AF_PACKET, SOCK_RAW, 0);
	ASSERT_EQ(0, setsockopt(self->socket, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)));
	ASSERT_EQ(0, bind(self->socket, (struct sockaddr *)&address, sizeof(address)));
}

FIXTURE_TEARDOWN(busy)
{
	rival_stop(self->rival);
	close(self->socket);
	fip_close(self->device);
}

/* From here on, a task below us takes all the time that we leave, for @ns. */
static bool starve_others(struct _test_data_busy *self, int64_t ns)
{
	if (run_at_priority(OUR_PRIORITY))
		return false;
	self->rival_ends = now_ns() + ns;
	self->rival = rival_start(&(struct rival){
		RIVAL_PRIORITY, .busy_ns = ns, .rest_ns = PATIENCE,
	});
	return self->rival > 0;
}

static bool frame_arrives(int fd)
{
	struct pollfd readable = { .fd = fd, .events = POLLIN };
	uint8_t byte;

	return poll(&readable, 1, 50) > 0 && recv(fd, &byte, sizeof(byte), 0) > 0;
}

TEST_F(busy, no_broadcast_is_lost_beside_a_task_above_the_reader)
{
	struct fip_arcnet_packet packet;
	int by_socket = 0, by_event = 0;

	self->rival = rival_start(&(struct rival){ 80, .busy_ns = 5 * MSEC, .rest_ns = 5 * MSEC });
	ASSERT_LT(0, self->rival);
	ASSERT_TRUE(labctl("ring0 flood %d 0 8 %d", ECHO_NODE, BROADCASTS));
	while (frame_arrives(self->socket))
		by_socket++;
	while (!next_packet(self->device, &packet, 0))
		by_event++;
	EXPECT_EQ(BROADCASTS, by_socket);
	EXPECT_EQ(BROADCASTS, by_event);
	EXPECT_EQ(0, counter_rise("arc0", "rx_overruns"));
}

TEST_F(busy, an_exchange_does_not_wait_for_a_lower_task)
{
	static const uint8_t frame[] = { 1, ECHO_NODE, 0, 0, RAW };
	struct fip_arcnet_packet packet;

	ASSERT_TRUE(starve_others(self, 100 * MSEC));
	for (int i = 0; i < 3; i++) {
		ASSERT_EQ(sizeof(frame), send(self->socket, frame, sizeof(frame), 0));
		ASSERT_TRUE(frame_arrives(self->socket));
		ASSERT_OK(next_packet(self->device, &packet, SEC));
		ASSERT_OK(fip_arcnet_send(self->device, ECHO_NODE, frame + 4, 1, SEC, NULL));
		ASSERT_TRUE(frame_arrives(self->socket));
		ASSERT_OK(next_packet(self->device, &packet, SEC));
	}
	EXPECT_GT(self->rival_ends, now_ns());
}

/* The destination finds a free buffer after the timeout, but while the rival still runs. */
TEST_F(busy, a_frame_is_not_sent_after_its_timeout)
{
	const uint8_t data = RAW;

	ASSERT_TRUE(starve_others(self, 100 * MSEC));
	EXPECT_EQ(-ETIMEDOUT, fip_arcnet_send(self->device, NAK_NODE, &data, 1, 5 * MSEC, NULL));
	EXPECT_GT(self->rival_ends, now_ns());
	ASSERT_TRUE(labctl("ring0 mode %d sink", NAK_NODE));
	sleep_ns(10 * MSEC);
	EXPECT_STREQ("", labctl("ring0 received %d", NAK_NODE));
	ASSERT_TRUE(labctl("ring0 mode %d nak", NAK_NODE));
}

TEST_F(busy, a_chip_reset_is_noticed_in_time)
{
	ASSERT_TRUE(starve_others(self, 300 * MSEC));
	ASSERT_TRUE(labctl("arc0 chip-reset hard"));
	sleep_ns(201 * MSEC);
	EXPECT_EQ(1, counter_rise("arc0", "chip_resets"));
	EXPECT_GT(self->rival_ends, now_ns());
}

/* A broadcast that finds both pages full leaves no other trace. */
TEST_F(busy, interrupts_that_come_too_late_are_counted)
{
	int arrived = 0;

	/* While the driver still maps the ring, its polls would find the frames in time. */
	sleep_ns(3 * SEC);
	ASSERT_TRUE(labctl("arc0 irq-delay 10ms"));
	ASSERT_TRUE(labctl("ring0 flood %d 0 8 20", ECHO_NODE));
	while (frame_arrives(self->socket))
		arrived++;
	ASSERT_TRUE(labctl("arc0 irq-delay 0"));
	EXPECT_GT(20, arrived);
	EXPECT_LT(0, counter_rise("arc0", "rx_overruns"));
}

TEST_HARNESS_MAIN
