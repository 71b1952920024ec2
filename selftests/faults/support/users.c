// SPDX-License-Identifier: GPL-2.0-or-later
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/gpio.h>
#include <net/if.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "users.h"

#define IMAGE_FILE	"/run/tmp/image.bin"

static int subscribe_to_all(struct user *user)
{
	struct fip_info info;

	return fip_device_info(user->device, &info) ?:
	       fip_subscribe(user->device, info.event_types, 0);
}

static int read_event(struct user *user)
{
	struct fip_event event;

	return read(fip_device_fd(user->device), &event, sizeof(event)) < 0 ? -errno : 0;
}

static int poll_for_event(struct user *user)
{
	struct pollfd wanted = { .fd = fip_device_fd(user->device), .events = POLLIN };

	if (poll(&wanted, 1, -1) < 0)
		return -errno;
	return wanted.revents == (POLLHUP | POLLERR) ? -ENODEV : read_event(user);
}

static int reopen(struct user *user)
{
	struct fip_device *device;
	int err = fip_open(fip_device_name(user->device), FIP_OPEN_WRITE, &device);

	if (!err)
		fip_close(device);
	sleep_ns(5 * MSEC);
	return fip_device_info(user->device, &(struct fip_info){}) ?: err;
}

static int exchange_variables(struct user *user)
{
	return worldfip.work(user->device);
}

static int send_message(struct user *user)
{
	struct fip_msg message = { .destination.lsap = 0x0001, .length = 100 };

	return fip_msg_send(user->device, &message, FIP_FOREVER);
}

static int wait_for_message(struct user *user)
{
	struct fip_msg message;

	return fip_msg_receive(user->device, &message, FIP_FOREVER);
}

static int be_sent_a_message(struct user *user)
{
	struct fip_msg message = { .destination.lsap = 0x0002, .length = 100 };
	struct fip_device *sender;
	int err = fip_open(bystanders[0].name, FIP_OPEN_WRITE, &sender);

	if (err)
		return err;
	err = fip_msg_send(sender, &message, PATIENCE);
	fip_close(sender);
	return err;
}

static int switch_output(struct user *user)
{
	return binio.work(user->device);
}

/* Linux 6.1 never frees the number of a chip that went while its lines were requested. */
static int open_chip(void)
{
	glob_t chips;
	int fd;

	if (glob("/dev/gpiochip*", 0, NULL, &chips))
		return -ENOENT;
	fd = open(chips.gl_pathv[0], O_RDWR);
	if (fd < 0)
		fd = -errno;
	globfree(&chips);
	return fd;
}

static int request_line(struct user *user, unsigned int channel, uint64_t flags)
{
	struct gpio_v2_line_request request = {
		.offsets[0] = channel, .num_lines = 1, .config.flags = flags,
	};
	int chip = open_chip(), err;

	if (chip < 0)
		return chip;
	err = -ioctl_error(chip, GPIO_V2_GET_LINE_IOCTL, &request);
	close(chip);
	if (!err)
		user->fd = request.fd;
	return err;
}

static int request_output(struct user *user)
{
	return request_line(user, FIP_BINIO_CHANNEL(3, 1), GPIO_V2_LINE_FLAG_OUTPUT);
}

static int close_line(struct user *user)
{
	struct gpio_v2_line_values values = { .bits = 1, .mask = 1 };

	sleep_ns(MSEC);
	return -ioctl_error(user->fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values);
}

static int request_and_release(struct user *user)
{
	int err = request_line(user, FIP_BINIO_CHANNEL(4, 1), GPIO_V2_LINE_FLAG_INPUT);

	if (!err)
		close(user->fd);
	user->fd = -1;
	return err == -ENOENT || err == -ENXIO ? -ENODEV : err;
}

static int request_edges(struct user *user)
{
	return request_line(user, FIP_BINIO_CHANNEL(2, 1),
			    GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING);
}

static int read_edge(struct user *user)
{
	struct gpio_v2_line_event event;

	return read(user->fd, &event, sizeof(event)) < 0 ? -errno : 0;
}

static int open_image(struct user *user)
{
	if (access(IMAGE_FILE, F_OK) && shell("labctl binio0 flash image " IMAGE_FILE))
		return -EIO;
	user->fd = open(IMAGE_FILE, O_RDONLY);
	return user->fd < 0 ? -errno : 0;
}

static bool count_progress(const struct fip_binio_flash_progress *progress, void *user)
{
	((struct user *)user)->steps++;
	return true;
}

static int write_flash(struct user *user)
{
	uint8_t image[8192];
	ssize_t size = pread(user->fd, image, sizeof(image), 0);

	return fip_binio_flash_write(user->device, image, size, count_progress, user);
}

static int send_frame(struct user *user)
{
	return arcnet.work(user->device);
}

static int bring_interface_up(struct user *user)
{
	struct sockaddr_in address = { AF_INET, .sin_addr.s_addr = inet_addr("10.0.0.2") };
	struct ifreq request = { .ifr_name = "arc1" };
	int err, yes = 1;

	user->fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
	memcpy(&request.ifr_addr, &address, sizeof(address));
	err = ioctl_error(user->fd, SIOCSIFADDR, &request);
	request.ifr_flags = IFF_UP;
	err = err ?: ioctl_error(user->fd, SIOCSIFFLAGS, &request);
	if (err)
		return -err;
	return setsockopt(user->fd, SOL_SOCKET, SO_BROADCAST, &yes, sizeof(yes)) ? -errno : 0;
}

/* In several fragments, so that removal also comes between two of them. */
static int send_datagram(struct user *user)
{
	struct sockaddr_in all = { AF_INET, htons(9), { inet_addr("10.255.255.255") } };
	static const char data[1400];

	sleep_ns(10 * MSEC);
	if (sendto(user->fd, data, sizeof(data), 0, (struct sockaddr *)&all, sizeof(all)) >= 0)
		return 0;
	return errno == ENETUNREACH ? -ENODEV : -errno;
}

static struct user users[] = {
	{ "read", NULL, subscribe_to_all, read_event },
	{ "poll", NULL, subscribe_to_all, poll_for_event },
	{ "open and close", NULL, NULL, reopen },
	{ "variables", &worldfip, NULL, exchange_variables },
	{ "send messages", &worldfip, NULL, send_message },
	{ "wait for a message", &worldfip, be_sent_a_message, wait_for_message },
	{ "switch an output", &binio, NULL, switch_output },
	{ "set a GPIO line", &binio, request_output, close_line },
	{ "request GPIO lines", &binio, NULL, request_and_release },
	{ "wait for a GPIO edge", &binio, request_edges, read_edge, true },
	{ "write the flash", &binio, open_image, write_flash },
	{ "send frames", &arcnet, NULL, send_frame },
	{ "send datagrams", &arcnet, bring_interface_up, send_datagram },
	{}
};

struct user *next_user(struct user *user, const struct board *board)
{
	for (user = user ? user + 1 : users; user->name; user++)
		if (!user->board || user->board == board)
			return user;
	return NULL;
}

static void *run(void *context)
{
	struct user *user = context;
	int err;

	while ((err = user->step(user)) != -ENODEV && err != -EINTR) {
		/* A pulled card fails in other ways until the kernel has noticed. */
		if (err)
			sleep_ns(10 * MSEC);
		else
			user->steps++;
	}
	user->ended = true;
	return NULL;
}

int user_start(struct user *user, const struct board *board)
{
	int err;

	catch_signal(SIGUSR1, 0);
	user->fd = -1;
	user->ended = false;
	err = fip_open(board->name, FIP_OPEN_WRITE, &user->device);
	if (!err && user->prepare)
		err = user->prepare(user);
	return err ?: -pthread_create(&user->thread, NULL, run, user);
}

bool user_interrupt(struct user *user)
{
	if (!user->ended)
		pthread_kill(user->thread, SIGUSR1);
	return user->ended;
}

void user_finish(struct user *user)
{
	pthread_join(user->thread, NULL);
	if (user->fd >= 0)
		close(user->fd);
	fip_close(user->device);
}
