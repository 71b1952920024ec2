// SPDX-License-Identifier: GPL-2.0-or-later
/* What the machine does for every card, with Linux's PCI core and uio_pci_generic as witnesses. */
/* lab: --no-load */
/* lab: --no-load --rig selftests/lab/own-lines.rig */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/pci_regs.h>
#include <linux/serial.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "labctl.h"
#include "selftest.h"

#include <kselftest_harness.h>

#define STADR		0x95
#define WINDOW_SIZE	512

#define LAB(...)	ASSERT_NE(NULL, labctl(__VA_ARGS__))
#define TEST_LIMIT	3600

static const char *attribute(const char *card, const char *name)
{
	static char path[128];

	snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s/%s", labctl("%s slot", card), name);
	return path;
}

static unsigned int config_word(const char *card, unsigned int offset)
{
	int fd = open(attribute(card, "config"), O_RDONLY);
	uint16_t word = 0;

	if (pread(fd, &word, sizeof(word), offset) != sizeof(word))
		word = 0;
	close(fd);
	return word;
}

static uint8_t *map_chip(void)
{
	int fd = open(attribute("fip0", "resource0"), O_RDWR);
	void *window = mmap(NULL, WINDOW_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	close(fd);
	return window;
}

/* Atomic, so that the compiler makes each access. */
static uint8_t read_address(const uint8_t *chip)
{
	return __atomic_load_n(&chip[STADR], __ATOMIC_RELAXED);
}

static void write_address(void *chip, uint8_t address)
{
	__atomic_store_n((uint8_t *)chip + STADR, address, __ATOMIC_RELAXED);
}

static bool bind_uio(const char *card)
{
	return !write_file(attribute(card, "driver_override"), "uio_pci_generic") &&
	       !write_file("/sys/bus/pci/drivers/uio_pci_generic/bind", labctl("%s slot", card));
}

static bool unbind_uio(const char *card)
{
	return !write_file("/sys/bus/pci/drivers/uio_pci_generic/unbind", labctl("%s slot", card));
}

/* The driver counts an interrupt only if the status bit shows it, and then sets the disable bit. */
static bool interrupts_once(const char *card)
{
	struct pollfd uio = { .events = POLLIN };
	int32_t count = 0;

	if (!bind_uio(card))
		return false;
	uio.fd = open("/dev/uio0", O_RDONLY | O_NONBLOCK);
	if (!poll(&uio, 1, 1) && labctl("%s fault irq-stuck on", card)) {
		sleep_ns(MSEC);
		if (read(uio.fd, &count, sizeof(count)) < 0)
			count = 0;
	}
	labctl("%s fault clear", card);
	close(uio.fd);
	return unbind_uio(card) && count == 1;
}

static bool eject(const char *card)
{
	char address[32], text[32], *name;
	bool done = false;
	glob_t slots;

	snprintf(address, sizeof(address), "%.10s\n", labctl("%s slot", card));
	glob("/sys/bus/pci/slots/*/address", 0, NULL, &slots);
	for (size_t i = 0; i < slots.gl_pathc && !done; i++) {
		FILE *file = fopen(slots.gl_pathv[i], "r");

		if (fgets(text, sizeof(text), file) && !strcmp(text, address)) {
			name = strrchr(slots.gl_pathv[i], '/');
			snprintf(name, strlen(name), "/power");
			done = !write_file(slots.gl_pathv[i], "0");
		}
		fclose(file);
	}
	globfree(&slots);
	return done;
}

FIXTURE(slots) {
};

FIXTURE_SETUP(slots)
{
	if (access("/sys/module/uio_pci_generic", F_OK))
		ASSERT_EQ(0, shell("modprobe uio_pci_generic"));
}

FIXTURE_TEARDOWN(slots)
{
}

TEST_F(slots, a_pulled_card_reads_as_all_ones)
{
	uint8_t *chip = map_chip();

	ASSERT_NE(MAP_FAILED, chip);
	LAB("fip0 pull --after 2");
	EXPECT_EQ(0x01, read_address(chip));
	EXPECT_EQ(0x1af4, config_word("fip0", PCI_VENDOR_ID));
	EXPECT_EQ(0xff, read_address(chip));
	EXPECT_EQ(0xffff, config_word("fip0", PCI_VENDOR_ID));

	/* The new card has no address yet. */
	LAB("fip0 plug");
	EXPECT_EQ(0, config_word("fip0", PCI_COMMAND));
	EXPECT_EQ(0xff, read_address(chip));

	ASSERT_EQ(0, write_file(attribute("fip0", "remove"), "1"));
	ASSERT_EQ(0, write_file("/sys/bus/pci/rescan", "1"));
	ASSERT_EQ(0, write_file(attribute("fip0", "enable"), "1"));
	EXPECT_EQ(0x01, read_address(map_chip()));
}

/* FIP_LAB_REPLUGS=2000 makes it a long run. */
TEST_F_TIMEOUT(slots, a_card_that_comes_back_has_its_interrupt, TEST_LIMIT)
{
	static const char *const cards[] = { "fip0", "binio0", "arc0" };
	long rounds = strtol(getenv("FIP_LAB_REPLUGS") ?: "6", NULL, 10);

	for (long i = 0; i < rounds; i++) {
		const char *card = cards[i % ARRAY_SIZE(cards)];

		if (i % 2) {
			ASSERT_TRUE(eject(card));
		} else {
			LAB("%s pull", card);
			ASSERT_EQ(0, write_file(attribute(card, "remove"), "1"));
		}
		ASSERT_EQ(0, lab_counter(card, "present"));
		LAB("%s plug", card);
		ASSERT_EQ(0, write_file("/sys/bus/pci/rescan", "1"));
		ASSERT_TRUE(interrupts_once(card)) TH_LOG("%s in round %ld", card, i);
	}
}

TEST_F(slots, a_card_can_be_reset_alone)
{
	int64_t neighbour = lab_counter("binio0", "card_resets");
	uint8_t *chip;

	ASSERT_TRUE(bind_uio("fip0"));
	chip = map_chip();
	write_address(chip, 0x33);
	ASSERT_EQ(0, write_file(attribute("fip0", "reset"), "1"));
	EXPECT_EQ(0x01, read_address(chip));
	EXPECT_EQ(neighbour, lab_counter("binio0", "card_resets"));
	ASSERT_TRUE(unbind_uio("fip0"));
	EXPECT_TRUE(interrupts_once("fip0"));
}

TEST_F(slots, suspend_to_ram_cuts_the_power_and_ends_by_itself)
{
	uint8_t *chip;

	ASSERT_EQ(0, write_file(attribute("fip0", "enable"), "1"));
	chip = map_chip();
	write_address(chip, 0x33);
	ASSERT_EQ(0, write_file("/sys/power/state", "mem"));
	EXPECT_EQ(0x01, read_address(chip));
	EXPECT_TRUE(interrupts_once("fip0"));
	/* The host's files are still there. */
	EXPECT_EQ(0, shell("grep -q MICROFIP README.md"));
}

/* Linux saves and restores the configuration space only of the cards that it knows. */
TEST_F(slots, a_card_that_is_found_after_a_suspend_has_its_interrupt)
{
	LAB("fip0 pull");
	ASSERT_EQ(0, write_file(attribute("fip0", "remove"), "1"));
	LAB("fip0 plug");
	ASSERT_EQ(0, write_file(attribute("arc0", "remove"), "1"));
	ASSERT_EQ(0, write_file("/sys/power/state", "mem"));
	ASSERT_EQ(0, write_file("/sys/bus/pci/rescan", "1"));
	EXPECT_TRUE(interrupts_once("fip0"));
	EXPECT_TRUE(interrupts_once("arc0"));
}

TEST_F(slots, accesses_can_take_time)
{
	uint8_t *chip = map_chip();
	int64_t start;

	LAB("fip0 access-time 100us");
	start = now_ns();
	for (int i = 0; i < 100; i++)
		write_address(chip, i);
	EXPECT_EQ(10, (now_ns() - start) / MSEC);
	EXPECT_EQ(0, lab_counter("fip0", "irqs_off_ns"));
	LAB("fip0 access-time 0");
	write_address(chip, 0x01);
}

static int64_t accesses_to(const char *card)
{
	return lab_counter(card, "reads") + lab_counter(card, "writes");
}

/* Linux's serial driver probes a port under a spinlock, in more than one stretch. */
TEST_F(slots, the_longest_time_without_interrupts_is_measured)
{
	int fd = open("/dev/ttyS1", O_RDWR | O_NOCTTY | O_NONBLOCK);
	struct serial_struct port;
	int64_t before, longest;

	ASSERT_EQ(0, write_file(attribute("binio0", "enable"), "1"));
	ASSERT_EQ(0, ioctl_error(fd, TIOCGSERIAL, &port));
	port.port = config_word("binio0", PCI_BASE_ADDRESS_1) & PCI_BASE_ADDRESS_IO_MASK;
	port.irq = 0;
	port.type = PORT_UNKNOWN;
	ASSERT_EQ(0, ioctl_error(fd, TIOCSSERIAL, &port));

	before = accesses_to("binio0");
	LAB("binio0 access-time 1ms");
	ASSERT_EQ(0, ioctl_error(fd, TIOCSERCONFIG, NULL));
	longest = lab_counter("binio0", "irqs_off_ns") / MSEC;
	LAB("binio0 access-time 0");
	if (is_preempt_rt()) {
		/* Its spinlocks leave interrupts on. */
		EXPECT_EQ(0, longest);
	} else {
		EXPECT_GT(longest, 10);
	}
	EXPECT_LT(longest, accesses_to("binio0") - before);
}

TEST(instructions_are_counted_but_not_while_idle)
{
	int64_t before = strtoll(labctl("instructions"), NULL, 10), spent;

	sleep_ns(100 * MSEC);
	spent = strtoll(labctl("instructions"), NULL, 10) - before;
	EXPECT_GT(spent, 1000);
	EXPECT_LT(spent, 25000000);
}

TEST_HARNESS_MAIN
