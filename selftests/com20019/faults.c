// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig tools/lab/rigs/default.rig */
/* lab: once --rig selftests/com20019/early-chip.rig */
/* lab: once --rig selftests/com20019/two-channels.rig */
/*
 * arc0 under each fault of a card. Node 255 echoes what it takes, and is the witness
 * of what arrived. Node 254 takes nothing. With such high IDs the ring forms soonest.
 */
#include <fcntl.h>

#include "arctest.h"

#define ECHO	255
#define FULL	254

#define RING	FIP_EVENT_BIT(FIP_ARCNET_EVENT_RING)

/* Each test has a process of its own. */
static struct fip_device *device;
static struct fip_device *watcher;	/* of the ring's state */
static struct fip_arcnet_settings settings = {
	.bit_rate = 312500,
	.node_id = 1,
	.timeout_factor = 1,
	.max_nodes = 255,
	.nak_limit = 4,
};

FIXTURE(card)
{
};

static int open_card(void)
{
	return take_offered_cards() ?:
	       open_subscribed("arc0", FIP_OPEN_WRITE, RECEIVED | OUTCOMES, &device) ?:
	       fip_arcnet_configure(device, &settings) ?:
	       fip_arcnet_wait(device, FIP_ARCNET_WAIT_RING, PATIENCE) ?:
	       fip_arcnet_wait(device, FIP_ARCNET_WAIT_MAP, PATIENCE) ?:
	       open_subscribed("arc0", 0, RING, &watcher);
}

static void close_card(void)
{
	fip_close(device);
	fip_close(watcher);
}

FIXTURE_SETUP(card)
{
	if (!*labctl("ring0 nodes")) {
		ASSERT_TRUE(labctl("ring0 join %d echo", ECHO));
		ASSERT_TRUE(labctl("ring0 join %d nak", FULL));
	}
	ASSERT_TRUE(labctl("arc0 fault clear") && labctl("ring0 received %d", ECHO));
	ASSERT_OK(take_offered_cards());
	ASSERT_EQ(0, fip_inventory_read(&inventory_at_start));
	ASSERT_OK(open_card());
}

FIXTURE_TEARDOWN(card)
{
	close_card();
}

static bool reaches_state(enum fip_arcnet_ring_state state)
{
	struct fip_arcnet_ring_event ring;
	struct fip_event event;

	do {
		if (fip_read_event(watcher, &event, PATIENCE))
			return false;
		memcpy(&ring, event.payload, sizeof(ring));
	} while (ring.state != state);
	return true;
}

/* Without asking the chip, which would tell the driver of a reset. */
static bool rejoins(void)
{
	return reaches_state(FIP_ARCNET_RING_LISTENING) &&
	       reaches_state(FIP_ARCNET_RING_UP) &&
	       !fip_arcnet_wait(device, FIP_ARCNET_WAIT_MAP, PATIENCE);
}

static int send_numbered(uint8_t destination, uint8_t number)
{
	const uint8_t data[] = { RAW, number, number + 1 };

	return fip_arcnet_send(device, destination, data, sizeof(data), FIP_FOREVER, NULL);
}

/* These two count the copies of that frame, and give -1 if there is any other. */
static int count_arrivals(uint8_t number)
{
	const char *line = labctl("ring0 received %d", ECHO);
	int count = 0;
	char wanted[32];

	snprintf(wanted, sizeof(wanted), "01 %02x %02x %02x %02x", ECHO, RAW, number, number + 1);
	for (; *line; count++) {
		if (strcspn(line, "\n") != strlen(wanted) || strncmp(line, wanted, strlen(wanted)))
			return -1;
		line += strlen(wanted);
		line += *line == '\n';
	}
	return count;
}

static int count_echoes(uint8_t number, int64_t silence_ns)
{
	const uint8_t data[] = { RAW, number, number + 1 };
	struct fip_arcnet_packet packet;
	int count = 0;

	for (; !next_packet(device, &packet, silence_ns); count++)
		if (packet.source != ECHO || packet.destination != 1 ||
		    packet.length != sizeof(data) || memcmp(packet.data, data, sizeof(data)) != 0)
			return -1;
	return count;
}

static bool works(void)
{
	return !send_numbered(ECHO, 0) && count_arrivals(0) == 1 &&
	       count_echoes(0, 10 * MSEC) == 1;
}

/* Of a send, a reception and a withdrawal. */
TEST_F_TIMEOUT(card, a_reset_at_any_access, 300)
{
	int access, err, withdrawal, arrivals, echoes;

	for (access = 1;; access++) {
		ASSERT_TRUE(labctl("arc0 fault reset --after %d", access));
		err = send_numbered(ECHO, access);
		withdrawal = send_numbered(FULL, access);
		if (lab_counter("arc0", "faults_pending"))
			break;

		ASSERT_TRUE(rejoins())
			TH_LOG("access %d", access);
		arrivals = count_arrivals(access);
		echoes = count_echoes(access, 5 * MSEC);
		ASSERT_TRUE(err ? err == -ECANCELED && arrivals <= 1 : arrivals == 1)
			TH_LOG("access %d: error %d, %d arrivals", access, err, arrivals);
		ASSERT_TRUE(echoes >= 0 && echoes <= arrivals)
			TH_LOG("access %d: %d echoes", access, echoes);
		ASSERT_TRUE(withdrawal == -ENOBUFS || withdrawal == -ECANCELED);
		ASSERT_TRUE(works());
	}
	EXPECT_GT(access, 40);
	EXPECT_EQ(access - 1, counter_rise("arc0", "chip_resets"));
}

static bool has_setup2(void)
{
	struct fip_arcnet_status status;

	return fip_arcnet_get_status(device, &status) || status.chip != FIP_ARCNET_COM20020_OLD;
}

static bool is_set_up(bool with_setup2)
{
	const char *registers = labctl("arc0 registers");

	return strstr(registers, "setup1 0xd6") &&
	       (!with_setup2 || strstr(registers, "setup2 0x0c")) &&
	       strstr(registers, "node_id 0x01") && strstr(registers, "mask 0x8d");
}

TEST_F(card, a_reset_at_any_step_of_the_set_up)
{
	bool with_setup2 = has_setup2();
	int access, err;

	ASSERT_OK(fip_device_reset(device));
	for (access = 1;; access++) {
		struct fip_arcnet_status status;

		ASSERT_TRUE(labctl("arc0 fault reset --after %d", access));
		err = fip_device_reset(device);
		if (lab_counter("arc0", "faults_pending"))
			break;

		sleep_ns(5 * MSEC);
		ASSERT_OK(fip_arcnet_get_status(device, &status));
		ASSERT_TRUE(!err || (err == -EIO && status.state == FIP_ARCNET_RING_FAULT));
		ASSERT_TRUE(status.state == FIP_ARCNET_RING_FAULT || is_set_up(with_setup2))
			TH_LOG("access %d: %s", access, labctl("arc0 registers"));
		ASSERT_OK(fip_device_reset(device));
		ASSERT_TRUE(is_set_up(with_setup2));
	}
	EXPECT_GT(access, 30);
	ASSERT_TRUE(labctl("arc0 fault clear"));
	EXPECT_TRUE(works());
}

/* As if it came just before the command that clears EXCNAK, and POR with it. */
TEST_F(card, a_soft_reset_that_left_no_flag)
{
	static const uint8_t writes[][2] = { { 6, 0xfc }, { 6, 0x7c }, { 1, 0x0e } };
	int ports = open("/sys/class/fip/arc0/device/resource2", O_WRONLY);

	for (size_t i = 0; i < ARRAY_SIZE(writes); i++)
		ASSERT_EQ(1, pwrite(ports, &writes[i][1], 1, writes[i][0]));
	close(ports);
	ASSERT_TRUE(rejoins());
	EXPECT_TRUE(works());
}

static bool plug_in_again(const char *address)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s", address);
	for (int tries = 0; tries < 1000 && !access(path, F_OK); tries++)
		sleep_ns(MSEC);
	return labctl("arc0 plug") && !write_file("/sys/bus/pci/rescan", "1");
}

TEST_F_TIMEOUT(card, a_pull_at_any_access, 300)
{
	int access, err, arrivals, echoes;
	struct fip_event event;
	char address[16];

	snprintf(address, sizeof(address), "%.12s", labctl("arc0 slot"));
	for (access = 1;; access++) {
		ASSERT_TRUE(labctl("arc0 pull --after %d", access));
		err = send_numbered(ECHO, access);
		echoes = count_echoes(access, 5 * MSEC);
		if (lab_counter("arc0", "faults_pending"))
			break;

		ASSERT_EQ(-ENODEV, fip_read_event(device, &event, SEC));
		arrivals = count_arrivals(access);
		ASSERT_TRUE(err ? err == -ENODEV && arrivals <= 1 : arrivals == 1)
			TH_LOG("access %d: error %d, %d arrivals", access, err, arrivals);
		ASSERT_TRUE(echoes >= 0 && echoes <= arrivals);

		close_card();
		ASSERT_TRUE(labctl("ring0 stop") && plug_in_again(address));
		ASSERT_OK(open_card());
	}
	/* The pull that never came is one access away, and the next poll would bring it. */
	ASSERT_TRUE(labctl("arc0 fault clear"));
	EXPECT_GT(access, 25);
	EXPECT_EQ(1, echoes);
}

/* The reset does not cure it, so the driver says so and tries again each second. */
TEST_F(card, a_transmitter_that_stays_busy)
{
	static const struct {
		int64_t timeout_ns, longest_ns;
	} cases[] = { { FIP_FOREVER, 4 * SEC }, { 10 * MSEC, 100 * MSEC } };
	const uint8_t data = RAW;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		int64_t began = now_ns();

		ASSERT_TRUE(labctl("arc0 fault busy on"));
		EXPECT_EQ(-EIO, fip_arcnet_send(device, ECHO, &data, 1, cases[i].timeout_ns, NULL));
		EXPECT_LT(now_ns() - began, cases[i].longest_ns);
		ASSERT_TRUE(labctl("arc0 fault busy off"));
		ASSERT_TRUE(rejoins());
		EXPECT_TRUE(works());
	}
}

TEST_F_TIMEOUT(card, impossible_lengths_and_states, 120)
{
	for (int seed = 1; seed <= 16; seed++) {
		int err, arrivals, echoes;

		ASSERT_TRUE(labctl("arc0 fault garbage %d --after %d", seed, 2 * seed));
		err = send_numbered(ECHO, seed);
		sleep_ns(5 * MSEC);
		ASSERT_TRUE(labctl("arc0 fault clear"));

		/* A chip that was given up is tried again after a second. */
		for (int tries = 0; tries < 20 && wait_for_ring(device); tries++)
			sleep_ns(100 * MSEC);
		arrivals = count_arrivals(seed);
		echoes = count_echoes(seed, 5 * MSEC);
		ASSERT_TRUE(err ? arrivals == 0 || arrivals == 1 : arrivals == 1)
			TH_LOG("seed %d: error %d, %d arrivals", seed, err, arrivals);
		ASSERT_TRUE(echoes >= 0 && echoes <= arrivals);
		ASSERT_TRUE(works());
	}
	EXPECT_GT(counter_rise("arc0", "chip_resets"), 0);
	EXPECT_GT(counter_rise("arc0", "rx_bad_frames"), 0);
}

TEST_F(card, junk_at_power_on_is_no_frame)
{
	for (int seed = 1; seed <= 3; seed++) {
		ASSERT_TRUE(labctl("arc0 fault junk %d", seed));
		ASSERT_TRUE(rejoins());
		EXPECT_TRUE(works());
	}
}

TEST_F(card, frames_pass_with_stuck_or_lost_interrupts)
{
	static const char *const faults[][2] = {
		{ "irq-stuck", "interrupt_storms" },
		{ "irq-lost", "interrupts_missed" },
	};

	for (size_t fault = 0; fault < ARRAY_SIZE(faults); fault++) {
		ASSERT_TRUE(labctl("arc0 fault %s on", faults[fault][0]));
		for (int number = 0; number < 8; number++) {
			ASSERT_OK(send_numbered(ECHO, number));
			ASSERT_EQ(1, count_arrivals(number));
			ASSERT_EQ(1, count_echoes(number, 250 * MSEC));
		}
		EXPECT_GT(counter_rise("arc0", faults[fault][1]), 0);
		ASSERT_TRUE(labctl("arc0 fault clear"));
		sleep_ns(SEC);
		EXPECT_TRUE(works());
	}
	EXPECT_EQ(0, counter_rise("arc0", "chip_resets"));
}

/* The frames in the chip are aborted, and those behind them wait for the ring. */
TEST_F_TIMEOUT(card, suspend_and_pci_reset_keep_the_settings_and_the_queue, 120)
{
	static const char *const orders[] = {
		"1 >/sys/class/fip/arc0/device/reset",
		"mem >/sys/power/state",
	};
	const uint8_t data[] = { RAW, 7, 8 };

	settings.nak_limit = 128;
	settings.max_nodes = has_setup2() ? 64 : 255;
	ASSERT_TRUE(labctl("ring0 join 253"));
	ASSERT_OK(fip_arcnet_configure(device, &settings));
	ASSERT_OK(wait_for_ring(device));
	for (size_t order = 0; order < ARRAY_SIZE(orders); order++) {
		/* So that 128 NAKs take longer than the order does. */
		ASSERT_TRUE(load_ring(FULL, FULL, 253, 1000));
		for (int tag = 0; tag < 3; tag++)
			ASSERT_OK(fip_arcnet_queue(device, tag < 2 ? FULL : ECHO, data,
						   sizeof(data), FIP_FOREVER, tag));
		ASSERT_EQ(0, shell("echo %s", orders[order]));
		ASSERT_TRUE(labctl("ring0 stop"));

		EXPECT_EQ(FIP_ARCNET_ABORTED, next_outcome(device, 0));
		EXPECT_EQ(FIP_ARCNET_ABORTED, next_outcome(device, 1));
		EXPECT_EQ(FIP_ARCNET_ACKNOWLEDGED, next_outcome(device, 2));
		EXPECT_EQ(1, count_arrivals(7));
		EXPECT_EQ(1, count_echoes(7, 10 * MSEC));
		EXPECT_TRUE(!has_setup2() || strstr(labctl("arc0 registers"), "setup2 0x0d"));
	}
	EXPECT_EQ(0, counter_rise("arc0", "chip_resets"));
	EXPECT_EQ(0, lab_counter("arc1", "bursts"));
}

TEST_HARNESS_MAIN
