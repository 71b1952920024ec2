// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "boards.h"

#define SENSOR		0x0610
#define PEER_NODE	1
#define ADDRESS_SIZE	sizeof("0000:01:01.0")

#define STATION(address)						\
	"[station]\naddress = 0x" address "\n"				\
	"[variable own]\nid = 0x06" address "\ndirection = produced\nlength = 8\n" \
	"[variable sensor]\nid = 0x0610\ndirection = consumed\nlength = 8\n"

/* Publishes a value, and waits for the next one of the nanoFIP. */
static int exchange_variables(struct fip_device *device)
{
	static const uint8_t expected[] = { 1, 2, 3, 4, 5, 6, 7, 8 };
	struct fip_station_config config;
	struct fip_var_value value;
	int64_t start = now_ns();
	struct fip_event event;
	int err;

	err = fip_station_get_config(device, &config);
	if (err)
		return err;
	err = fip_var_write(device, config.vars[fip_var_find(&config, "own")].id, expected,
			    sizeof(expected)) ?:
	      fip_subscribe(device, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED), 0);
	while (!err) {
		err = fip_read_event(device, &event, 5 * SEC);
		if (!err && (int64_t)event.header.timestamp_ns > start)
			break;
	}
	err = err ?: fip_var_read(device, SENSOR, &value);
	return err ?: memcmp(value.data, expected, sizeof(expected)) ? -EBADMSG : 0;
}

static int follow_output(struct fip_device *device, bool closed)
{
	uint32_t input = FIP_BINIO_BIT(2, 1), levels;
	int err = fip_binio_set(device, OUTPUT, closed ? OUTPUT : 0);

	for (int tries = 0; !err && tries < 1000; tries++) {
		err = fip_binio_get(device, input, &levels);
		if (!err && !!(levels & input) == closed)
			return 0;
		sleep_ns(MSEC);
	}
	return err ?: -EBADMSG;
}

/* Leaves the output closed, so that there is something to open. */
static int switch_output(struct fip_device *device)
{
	return fip_binio_claim(device, OUTPUT, 0) ?: follow_output(device, false) ?:
	       follow_output(device, true);
}

/* A node that has just joined can be reconfigured away from under its first frame. */
static int send_frame(struct fip_device *device)
{
	static const uint8_t frame[200] = { 0x80 };
	int err = -EHOSTUNREACH;

	for (int tries = 0; tries < 3 && err == -EHOSTUNREACH; tries++)
		err = fip_arcnet_send(device, PEER_NODE, frame, sizeof(frame), 10 * SEC, NULL);
	return err;
}

const struct board worldfip = { "fip1", "fip_microfip", STATION("02"), exchange_variables };
const struct board bystanders[] = {
	{ "fip0", "fip_microfip", STATION("01"), exchange_variables },
	{ "fip2", "fip_microfip", STATION("03"), exchange_variables },
};

const struct board binio = {
	"binio0", "fip_f403",
	"[channel 1.1]\ndirection = output\n[channel 3.1]\ndirection = output\n", switch_output
};

const struct board arcnet = { "arc1", "fip_com20019", "[arcnet]\nnode = 2\n", send_frame };

/* Some rigs have real ARCNET cards, which stay ours from here on until they are replaced. */
static void __attribute__((constructor)) take_cards(void)
{
	if (take_offered_cards())
		abort();
}

/* On a card with two channels, the peer goes and comes with the board, and forgets its ID. */
static int revive_peer(void)
{
	struct fip_arcnet_status status;
	struct fip_device *peer = NULL;
	int err = fip_open("arc0", 0, &peer) ?: fip_arcnet_get_status(peer, &status);

	fip_close(peer);
	return !err && !status.node_id ? start_peer() : 0;
}

int board_configure(const struct board *board, struct fip_device **device)
{
	struct fip_config *config = NULL;
	int err;

	*device = NULL;
	err = fip_config_parse("test", board->config, strlen(board->config), 0, NULL, &config) ?:
	      fip_open(board->name, FIP_OPEN_WRITE, device) ?: fip_config_apply(*device, config);
	fip_config_free(config);
	return err;
}

int start_peer(void)
{
	static const struct board peer = { "arc0", "fip_com20019", "[arcnet]\nnode = 1\n", NULL };
	struct fip_device *device;

	return board_configure(&peer, &device);
}

int board_use(const struct board *board)
{
	struct fip_device *device;
	int err = board_configure(board, &device);

	if (!err && board == &arcnet)
		err = revive_peer();
	err = err ?: board->work(device);
	fip_close(device);
	return err;
}

static bool file_starts_with(const char *path, const char *text, size_t length)
{
	char content[64] = "";
	int fd = open(path, O_RDONLY);
	ssize_t size = read(fd, content, sizeof(content) - 1);

	close(fd);
	return size > 0 && !strncmp(content, text, length);
}

static const char *address_of(const struct board *board)
{
	static __thread char address[ADDRESS_SIZE];
	static __thread const struct board *known;

	if (board != known)
		snprintf(address, sizeof(address), "%s", labctl("%s slot", board->name));
	known = board;
	return address;
}

static const char *path_of(const struct board *board, const char *attribute)
{
	static __thread char path[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s/%s", address_of(board), attribute);
	return path;
}

int board_write(const struct board *board, const char *attribute, const char *value)
{
	return write_file(path_of(board, attribute), value);
}

int board_interrupt(const struct board *board)
{
	FILE *file = fopen(path_of(board, "irq"), "r");
	char number[16] = "";

	if (!file)
		return -errno;
	if (!fgets(number, sizeof(number), file))
		number[0] = '\0';
	fclose(file);
	return (int)strtol(number, NULL, 10);
}

bool board_is_bound(const struct board *board)
{
	return !access(path_of(board, "driver"), F_OK);
}

int board_bind(const struct board *board)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/bus/pci/drivers/%s/bind", board->driver);
	return write_file(path, address_of(board));
}

int board_unbind(const struct board *board)
{
	return board_write(board, "driver/unbind", address_of(board));
}

int board_unplug(const struct board *board)
{
	const char *address = address_of(board);
	char power[PATH_MAX] = "";
	glob_t slots;

	if (glob("/sys/bus/pci/slots/*/address", 0, NULL, &slots))
		return -ENOENT;
	for (size_t i = 0; i < slots.gl_pathc; i++) {
		const char *path = slots.gl_pathv[i];

		if (file_starts_with(path, address, strcspn(address, ".")))
			snprintf(power, sizeof(power), "%.*s/power",
				 (int)(strrchr(path, '/') - path), path);
	}
	globfree(&slots);
	return write_file(power, "0");
}

int board_replace(const struct board *board)
{
	if (!eventually(access(path_of(board, ""), F_OK)))
		return -EBUSY;
	if (!labctl("%s plug", board->name))
		return -EIO;
	return write_file("/sys/bus/pci/rescan", "1") ?: take_offered_cards();
}

bool outputs_are_open(void)
{
	const char *switches = labctl("binio0 switch 1.1 3.1");

	return switches && !strcmp(switches, "0 0");
}
