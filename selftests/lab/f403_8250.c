// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The maker's way to use the card (F403 User Manual, 2.3.2): the kernel's own
 * 8250 driver, told the port and the interrupt as setserial would tell it.
 */
/* lab: --rig selftests/lab/f403_8250.rig --no-load */
#include <fcntl.h>
#include <linux/serial.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>

#include "kselftest_harness.h"
#include "selftest.h"

#define TTY		"/dev/ttyS3"
#define PATIENCE_MS	5000

FIXTURE(uart) {
	int fd;
	struct serial_struct serial;
};

FIXTURE_VARIANT(uart) {
	const char *part;
	unsigned int device_id;
	unsigned int bar;
	bool polled;
};

FIXTURE_VARIANT_ADD(uart, chameleon) { "chameleon", 0x4d45, 1, false };
FIXTURE_VARIANT_ADD(uart, chameleon_polled) { "chameleon", 0x4d45, 1, true };
FIXTURE_VARIANT_ADD(uart, io_form) { "io", 0x4432, 0, false };

/* Enables the card, and finds its port and its interrupt. */
static bool locate(unsigned int device_id, unsigned int bar, struct serial_struct *serial)
{
	const char *text = shell_output("card=$(grep -lx %#x /sys/bus/pci/devices/*/device) && "
					"cd ${card%%/*} && echo 1 >enable && "
					"cat irq && sed -n %up resource",
					device_id, bar + 1);
	char *rest;

	if (!text)
		return false;
	serial->irq = strtol(text, &rest, 10);
	serial->port = strtoul(rest, NULL, 16);
	return serial->irq && serial->port;
}

static int open_raw(void)
{
	int fd = open(TTY, O_RDWR | O_NOCTTY | O_NONBLOCK);
	struct termios settings;

	if (fd < 0 || tcgetattr(fd, &settings))
		return -1;
	cfmakeraw(&settings);
	settings.c_cflag |= CLOCAL | CREAD;
	return tcsetattr(fd, TCSANOW, &settings) ? -1 : fd;
}

FIXTURE_SETUP(uart)
{
	struct serial_struct *serial = &self->serial;
	int fd = open(TTY, O_RDWR | O_NOCTTY | O_NONBLOCK);

	ASSERT_LE(0, fd);
	ASSERT_EQ(0, ioctl_error(fd, TIOCGSERIAL, serial));
	ASSERT_TRUE(locate(variant->device_id, variant->bar, serial));
	ASSERT_EQ(0, shell("labctl %s set interrupt=%d && labctl %s reset", variant->part,
			   !variant->polled, variant->part));
	if (variant->polled)
		serial->irq = 0;
	serial->type = PORT_UNKNOWN;
	serial->flags &= ~ASYNC_SKIP_TEST;
	ASSERT_EQ(0, ioctl_error(fd, TIOCSSERIAL, serial));
	ASSERT_EQ(0, ioctl_error(fd, TIOCSERCONFIG, NULL));
	ASSERT_EQ(0, ioctl_error(fd, TIOCGSERIAL, serial));
	close(fd);

	self->fd = open_raw();
	ASSERT_LE(0, self->fd);
	sleep_ns(10 * MSEC);
}

FIXTURE_TEARDOWN(uart)
{
	close(self->fd);
}

static bool exchange(int fd, const void *request, size_t request_size, const void *ack,
		     size_t ack_size)
{
	struct pollfd readable = { .fd = fd, .events = POLLIN };
	char answer[64];
	size_t length = 0;

	if (write(fd, request, request_size) != request_size)
		return false;
	while (length < ack_size && poll(&readable, 1, PATIENCE_MS) == 1) {
		ssize_t count = read(fd, answer + length, sizeof(answer) - length);

		if (count <= 0)
			return false;
		length += count;
	}
	return length == ack_size && !memcmp(answer, ack, ack_size);
}

#define EXCHANGE(request, ack) \
	ASSERT_TRUE(exchange(self->fd, request, sizeof(request) - 1, ack, sizeof(ack) - 1))

TEST_F(uart, is_recognised_as_a_16550a)
{
	EXPECT_EQ(PORT_16550A, self->serial.type);
	EXPECT_EQ(16, self->serial.xmit_fifo_size);
}

TEST_F(uart, carries_all_four_escapes)
{
	int64_t interrupts = lab_counter(variant->part, "interrupts");

	EXCHANGE("\xc5\x81\x22\x01\xdb\xdc\xdb\xdd\xdb\xde\xdb\xdf\xc7\x5e\xc0",
		 "\xc5\x01\x01\xdb\xdc\xdb\xdd\xdb\xde\xdb\xdf\xe3\x40\xc0");
	EXPECT_EQ(variant->polled, lab_counter(variant->part, "interrupts") == interrupts);
}

/* Link, configure, start, and close channel 1.1. */
TEST_F(uart, closes_an_output)
{
	/* Longer than the transmitter's FIFO many times over. Like a string, it ends with a NUL. */
	static const uint8_t set_config[4 + 256 + 3 + 1] = {
		0xc5, 0x85, 0x02, 0x01,
		[4 + 0x80] = 0x01,
		[4 + 0xf0] = 0xff, 0xff, 0xff, 0xff,
		[4 + 256] = 0x7b, 0x47, 0xc0,
	};

	EXCHANGE("\xc5\x84\x00\x01\xbf\xe8\xc0", "\xc5\x00\x01\x01\xdd\xba\xc0");
	EXCHANGE(set_config, "\xc5\x01\x01\x62\x87\xc0");
	EXCHANGE("\xc5\x86\x01\x01\xba\x5d\xc0", "\xc5\x02\x01\x30\x9b\xc0");
	EXPECT_STREQ("0 0", shell_output("labctl %s get 1.1 2.1", variant->part));
	EXCHANGE("\xc5\x87\x25\x01\x00\x01\xe9\x5c\xc0", "\xc5\x03\x01\x01\x6f\xc0");
	sleep_ns(MSEC);
	EXPECT_STREQ("1 1", shell_output("labctl %s get 1.1 2.1", variant->part));
}

TEST_HARNESS_MAIN
