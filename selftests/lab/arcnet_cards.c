// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Linux's own com20020-pci drives each layout of card, as a witness that the models are right.
 * It spins for 300 ms on each chip that it probes, so only FIP_LAB_ALL_RATES=1 tries each
 * layout at each of its rates. Otherwise every layout and every rate gets one try at least.
 */
/* lab: --rig selftests/lab/arcnet_cards.rig --no-load */
/* kernels: 6.12 */
#include <glob.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include <kselftest_harness.h>

#include "labctl.h"

#define HEADER		4
#define OWN_NODE	1
#define ECHO_NODE	9
#define RAW_PROTOCOL	0x7f

/* The module's parameters, named after the rate that they give with a 20 MHz crystal. */
enum { AT_156K = 1, AT_312K = 2, AT_625K = 4, AT_1M25 = 8, AT_2M5 = 16, AT_5M = 32, AT_10M = 64 };

#define PRESCALED	(AT_156K | AT_312K | AT_625K | AT_1M25 | AT_2M5)
#define MULTIPLIED	(PRESCALED | AT_5M | AT_10M)

static const struct channel {
	const char *part;
	unsigned int all_settings, usual_settings;
	const char *interface;	/* if the rotary switch names it, which means that it has LEDs */
	bool has_40mhz;
	bool lacks_ef;
} channels[] = {
	{ "slow-pci20", AT_156K, AT_156K, .lacks_ef = true },
	{ "pci20", PRESCALED & ~AT_156K, AT_2M5, .lacks_ef = true },
	{ "pci20-5", PRESCALED, AT_156K | AT_2M5, .has_40mhz = true, .lacks_ef = true },
	{ "pci22", MULTIPLIED, AT_625K | AT_10M, .interface = NULL },
	{ "sohard", MULTIPLIED, AT_5M, .interface = NULL },
	{ "arc1", MULTIPLIED, AT_312K, .interface = "arc12-0" },
	{ "fb2", MULTIPLIED, AT_1M25, .interface = "arc5-0" },
	{ "ma1", MULTIPLIED, AT_10M, .interface = "arc2-0" },
	{ "ma1-second", MULTIPLIED, AT_10M, .interface = "arc2-1" },
};

FIXTURE(mainline) {
	const struct channel *chosen[ARRAY_SIZE(channels) + 1];
};

FIXTURE_VARIANT(mainline) {
	const char *parameters;
	unsigned int setting;
};

FIXTURE_VARIANT_ADD(mainline, clockp4) { .parameters = "clockp=4", .setting = AT_156K };
FIXTURE_VARIANT_ADD(mainline, clockp3) { .parameters = "clockp=3", .setting = AT_312K };
FIXTURE_VARIANT_ADD(mainline, clockp2) { .parameters = "clockp=2", .setting = AT_625K };
FIXTURE_VARIANT_ADD(mainline, clockp1) { .parameters = "clockp=1", .setting = AT_1M25 };
FIXTURE_VARIANT_ADD(mainline, clockp0) { .parameters = "", .setting = AT_2M5 };
FIXTURE_VARIANT_ADD(mainline, clockm1) { .parameters = "clockm=1", .setting = AT_5M };
FIXTURE_VARIANT_ADD(mainline, clockm3) { .parameters = "clockm=3", .setting = AT_10M };

static const char *pci_path(const struct channel *channel, const char *file)
{
	static char path[128];

	snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s/%s",
		 labctl("%s slot", channel->part), file);
	return path;
}

static unsigned int index_of(const struct channel *channel)
{
	glob_t found;
	unsigned int index;

	if (channel->interface)
		return if_nametoindex(channel->interface);
	if (glob(pci_path(channel, "net/*"), 0, NULL, &found))
		return 0;
	index = if_nametoindex(basename(found.gl_pathv[0]));
	globfree(&found);
	return index;
}

/* Gives a packet socket on the interface, which is then up, or -1. */
static int bring_up(const struct channel *channel)
{
	struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_ARCNET),
		.sll_ifindex = (int)index_of(channel),
	};
	struct ifreq request = { .ifr_flags = IFF_UP };
	int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

	if (fd < 0 || !if_indextoname(address.sll_ifindex, request.ifr_name) ||
	    ioctl(fd, SIOCSIFFLAGS, &request) ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)))
		return -1;
	return fd;
}

static bool is_echoed(int fd, size_t length)
{
	uint8_t frame[HEADER + 508] = { OWN_NODE, ECHO_NODE, 0, 0, RAW_PROTOCOL }, echo[1024];

	for (size_t i = 1; i < length; i++)
		frame[HEADER + i] = i + length;
	if (send(fd, frame, HEADER + length, 0) < 0)
		return false;
	sleep_ns(100 * MSEC);
	return recv(fd, echo, sizeof(echo), MSG_DONTWAIT) == (ssize_t)(HEADER + length) &&
	       echo[0] == ECHO_NODE && !memcmp(echo + HEADER, frame + HEADER, length);
}

FIXTURE_SETUP(mainline)
{
	const struct channel **next = self->chosen;
	bool all = setting("FIP_LAB_ALL_RATES", 0);

	for (size_t i = 0; i < ARRAY_SIZE(channels); i++) {
		const struct channel *channel = &channels[i];
		bool chosen = variant->setting &
			      (all ? channel->all_settings : channel->usual_settings);

		/* The multiplier can change only once after a reset. */
		ASSERT_EQ(0, write_file(pci_path(channel, "reset"), "1"));
		ASSERT_EQ(0, write_file(pci_path(channel, "driver_override"),
					chosen ? "\n" : "none"));
		if (chosen)
			*next++ = channel;
	}
	/* Without node= it reads a switch on every card, though only some have one. */
	ASSERT_EQ(0, shell("modprobe arc-rawmode && modprobe com20020-pci node=%d %s", OWN_NODE,
			   variant->parameters));
}

FIXTURE_TEARDOWN(mainline)
{
	EXPECT_EQ(0, shell("rmmod com20020-pci"));
	for (const struct channel **channel = self->chosen; *channel; channel++) {
		labctl("%s.ring leave %d", (*channel)->part, ECHO_NODE);
		if (!(*channel)->lacks_ef)
			continue;
		/* The emulation stays slow until the card's next access. */
		labctl("%s access-time 0", (*channel)->part);
		EXPECT_EQ(0, shell("dd if=%s bs=1 count=1 of=/dev/null status=none",
				   pci_path(*channel, "resource2")));
	}
}

TEST_F(mainline, exchanges_frames)
{
	static const size_t lengths[] = { 8, 253, 257, 508 };

	for (const struct channel **each = self->chosen; *each; each++) {
		const struct channel *channel = *each;
		unsigned int rate = 156250 * variant->setting << channel->has_40mhz;
		const char *part = channel->part;
		int fd;

		TH_LOG("%s at %u bit/s", part, rate);
		/* The driver makes no pauses of its own, and relies on a real bus being slow. */
		if (channel->lacks_ef && rate < 1250000)
			ASSERT_NE(NULL, labctl("%s access-time 1us", part));
		ASSERT_NE(NULL, labctl("%s.ring set rate=%u", part, rate));
		ASSERT_NE(NULL, labctl("%s.ring join %d echo", part, ECHO_NODE));
		fd = bring_up(channel);
		ASSERT_LE(0, fd);
		sleep_ns(2500 * MSEC);

		for (size_t i = 0; i < ARRAY_SIZE(lengths); i++)
			EXPECT_TRUE(is_echoed(fd, lengths[i]));
		EXPECT_EQ(0, lab_counter(part, "violations"));
		if (channel->interface)
			EXPECT_EQ(NULL, strstr(labctl("%s leds", part), "flashes 0"));
		close(fd);
	}
}

TEST_HARNESS_MAIN
