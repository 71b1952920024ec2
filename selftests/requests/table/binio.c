// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/fip_binio.h>

#include "table.h"

#define GROUP_1		0x000f
#define OUTPUT		0x0001
#define OWNED_INPUT	0x0002
#define FREE		0x0100
#define NO_CHANNEL	(1U << FIP_BINIO_MAX_CHANNELS)

/* DSFI2's functions */
#define GET_DEVICE_ID	8
#define SET_VALUES	32

#define IMAGE_FILE	"/tmp/requests.bin"

static char image[512];
static size_t image_size;

#define ARG struct fip_binio_info
static const struct field info_fields[] = { TEXT(firmware), RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_binio_status
static const struct field status_fields[] = {
	RESERVED(reserved), RESERVED(group[0].reserved), RESERVED(channel[0].reserved),
	TEXT(channel[0].owner_name), TEXT(channel[FIP_BINIO_MAX_CHANNELS - 1].owner_name), {}
};

#undef ARG
#define ARG struct fip_binio_config
static const struct field config_fields[] = {
	INVALID(flags, 1U << 31), INVALID(channels, NO_CHANNEL | OUTPUT),
	REFUSED(flags, FIP_BINIO_CONFIG_CHECK_SLOT, ENXIO),
	INVALID(poll_us, FIP_BINIO_POLL_MIN_US - 1), INVALID(poll_us, UINT32_MAX),
	INVALID(idle_poll_us, 1), INVALID(idle_poll_us, FIP_BINIO_POLL_MAX_US + 1),
	INVALID(channel[0].name[0], '1'), INVALID(channel[0].name[1], 0xe9),
	INVALID(channel[0].flags, 1U << 31), INVALID(channel[0].current_mode, 4),
	INVALID(channel[0].pulse_hz, 11), INVALID(channel[0].pulse_hz, 110),
	INVALID(channel[0].watchdog_us, 1),
	INVALID(channel[0].watchdog_us, FIP_BINIO_WATCHDOG_MAX_US + FIP_BINIO_WATCHDOG_STEP_US),
	INVALID(channel[0].debounce_us, FIP_BINIO_DEBOUNCE_MAX_US + 1),
	TEXT(channel[0].name), RESERVED(reserved), RESERVED(channel[0].reserved),
	RESERVED(channel[FIP_BINIO_MAX_CHANNELS - 1].reserved),
	{}
};

#undef ARG
#define ARG struct fip_binio_values
static const struct field get_fields[] = {
	INVALID(channels, NO_CHANNEL | OUTPUT), INVALID(values, OUTPUT),
	INVALID(timestamp_ns, 1ULL << 32), RESERVED(reserved), {}
};

static const struct field set_fields[] = {
	INVALID(channels, NO_CHANNEL | OUTPUT), INVALID(channels, OWNED_INPUT | OUTPUT),
	REFUSED(channels, FREE | OUTPUT, EPERM), INVALID(values, OWNED_INPUT | OUTPUT),
	INVALID(timestamp_ns, 1ULL << 32), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_binio_claim
static const struct field claim_fields[] = {
	INVALID(channels, NO_CHANNEL | FREE), INVALID(flags, 2), RESERVED(reserved), {}
};

static const struct field release_fields[] = {
	INVALID(channels, NO_CHANNEL | OUTPUT), REFUSED(channels, FREE | OUTPUT, EPERM),
	INVALID(flags, FIP_BINIO_CLAIM_HOLD), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_binio_clear
static const struct field clear_fields[] = {
	INVALID(channels, NO_CHANNEL), INVALID(faults, 1U << 31), INVALID(remaining, 1),
	RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_binio_call
static const struct field call_fields[] = {
	INVALID(instance, 32), INVALID(flags, 2), INVALID(flags, FIP_BINIO_CALL_UNLINK),
	INVALID(request_length, FIP_BINIO_CALL_SIZE + 1), INVALID(request_length, UINT16_MAX),
	RESERVED(reserved), BLANK(reply[FIP_BINIO_CALL_SIZE - 1]), {}
};

#undef ARG
#define ARG struct fip_binio_flash_info
static const struct field flash_info_fields[] = {
	TEXT(image_name), TEXT(image_board), TEXT(image_fpga), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_binio_flash_data
static const struct field flash_read_fields[] = {
	SINK(data), INVALID(length, FIP_BINIO_FLASH_READ_MAX + 1), INVALID(length, UINT32_MAX),
	INVALID(offset, 0x400000), INVALID(offset, UINT32_MAX), RESERVED(reserved), {}
};

static const struct field flash_begin_fields[] = {
	SOURCE(data), REFUSED(length, 0, ENOEXEC), REFUSED(length, 256, ENOEXEC),
	REFUSED(length, UINT32_MAX, ENOEXEC), INVALID(offset, 0x80000), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_binio_flash_progress
static const struct field progress_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_binio_layout_status
static const struct field layout_status_fields[] = {
	RESERVED(layout.reserved), RESERVED(reserved), TEXT(problem), {}
};

#undef ARG
#define ARG struct fip_binio_layout
static const struct field layout_fields[] = {
	INVALID(assumed_numbers, 1ULL << FIP_BINIO_NUM_NUMBERS),
	INVALID(assumed_places, 1U << FIP_BINIO_NUM_PLACES),
	INVALID(number[FIP_BINIO_REQUEST_MSGID], 0), INVALID(number[FIP_BINIO_ACK_LENGTH], 4),
	INVALID(number[FIP_BINIO_REQUEST_MASTER], 0xff00),
	INVALID(number[FIP_BINIO_LEVELS_LENGTH], FIP_BINIO_PAYLOAD_MAX + 1),
	INVALID(number[FIP_BINIO_SET_ONE_VALUE], 16),
	INVALID(place[FIP_BINIO_CONFIG_DIRECTION][3], 8 * 0xf0),
	INVALID(place[FIP_BINIO_CONFIG_WATCHDOG][0], 5),
	INVALID(place[FIP_BINIO_LEVELS_BITS][0], 8),
	RESERVED(reserved), RESERVED(number[FIP_BINIO_NUM_NUMBERS]),
	RESERVED(place[FIP_BINIO_NUM_PLACES]),
	{}
};

#undef ARG
#define ARG struct fip_binio_exchange
static const struct field exchange_fields[] = {
	INVALID(timeout_us, 1000001), INVALID(length, 0), INVALID(length, FIP_BINIO_FRAME_SIZE + 1),
	RESERVED(reserved), BLANK(data[FIP_BINIO_FRAME_SIZE - 1]), {}
};

#undef ARG
#define ARG struct fip_binio_input_event
static const struct field input_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_binio_link_event
static const struct field link_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_binio_frame_event
static const struct field frame_fields[] = { RESERVED(reserved), {} };

static void fill_config(int fd, void *arg)
{
	*(struct fip_binio_config *)arg = (struct fip_binio_config){
		.flags = FIP_BINIO_CONFIG_CARD,
		.channels = NO_CHANNEL - 1,
		.poll_us = 20000,
		.channel = { { "pump", FIP_BINIO_OUTPUT, .debounce_us = 1 } },
	};
}

static void fill_get(int fd, void *arg)
{
	((struct fip_binio_values *)arg)->channels = NO_CHANNEL - 1;
}

static void fill_set(int fd, void *arg)
{
	*(struct fip_binio_values *)arg = (struct fip_binio_values){ OUTPUT, OUTPUT };
}

static void fill_claim(int fd, void *arg)
{
	((struct fip_binio_claim *)arg)->channels = FREE;
}

static void fill_release(int fd, void *arg)
{
	((struct fip_binio_claim *)arg)->channels = OUTPUT;
}

static void fill_clear(int fd, void *arg)
{
	*(struct fip_binio_clear *)arg = (struct fip_binio_clear){ GROUP_1, FIP_BINIO_ALL_FAULTS };
}

static void fill_reading_call(int fd, void *arg)
{
	*(struct fip_binio_call *)arg = (struct fip_binio_call){ 1, GET_DEVICE_ID };
}

static void fill_writing_call(int fd, void *arg)
{
	*(struct fip_binio_call *)arg = (struct fip_binio_call){
		1, SET_VALUES, .request_length = 1, .request = { OUTPUT },
	};
}

static void fill_flash_read(int fd, void *arg)
{
	static char bytes[16];

	*(struct fip_binio_flash_data *)arg = (struct fip_binio_flash_data){
		(uintptr_t)bytes, sizeof(bytes),
	};
}

static void fill_flash_begin(int fd, void *arg)
{
	*(struct fip_binio_flash_data *)arg = (struct fip_binio_flash_data){
		(uintptr_t)image, image_size,
	};
}

static void fill_flash_step(int fd, void *arg)
{
	struct fip_binio_flash_data data;

	fill_flash_begin(fd, &data);
	ioctl_error(fd, FIP_BINIO_IOC_FLASH_BEGIN, &data);
}

static void fill_layout(int fd, void *arg)
{
	struct fip_binio_layout_status status = {};

	ioctl_error(fd, FIP_BINIO_IOC_GET_LAYOUT, &status);
	*(struct fip_binio_layout *)arg = status.layout;
}

/* A reset character draws no answer. */
static void fill_exchange(int fd, void *arg)
{
	*(struct fip_binio_exchange *)arg = (struct fip_binio_exchange){
		.timeout_us = 100, .length = 1, .data = { 0xa5 },
	};
}

static const struct request requests[] = {
	REQUEST(FIP_BINIO_IOC_GET_INFO, OBSERVES, info_fields),
	REQUEST(FIP_BINIO_IOC_GET_STATUS, OBSERVES, status_fields),
	REQUEST(FIP_BINIO_IOC_GET_CONFIG, OBSERVES, config_fields),
	REQUEST(FIP_BINIO_IOC_GET, OBSERVES, get_fields, fill_get),
	REQUEST(FIP_BINIO_IOC_WATCH, OBSERVES, get_fields, fill_get),
	REQUEST(FIP_BINIO_IOC_CALL, OBSERVES, call_fields, fill_reading_call),
	REQUEST(FIP_BINIO_IOC_CALL, CHANGES, call_fields, fill_writing_call),
	REQUEST(FIP_BINIO_IOC_SET, CHANGES, set_fields, fill_set),
	REQUEST(FIP_BINIO_IOC_CLEAR, CHANGES, clear_fields, fill_clear),
	REQUEST(FIP_BINIO_IOC_SET_CONFIG, CHANGES, config_fields, fill_config),
	REQUEST(FIP_BINIO_IOC_CLAIM, CHANGES, claim_fields, fill_claim),
	REQUEST(FIP_BINIO_IOC_RELEASE, CHANGES, release_fields, fill_release),
	REQUEST(FIP_BINIO_IOC_FLASH_INFO, OBSERVES, flash_info_fields),
	REQUEST(FIP_BINIO_IOC_FLASH_READ, OBSERVES, flash_read_fields, fill_flash_read),
	REQUEST(FIP_BINIO_IOC_FLASH_BEGIN, CHANGES, flash_begin_fields, fill_flash_begin),
	REQUEST(FIP_BINIO_IOC_FLASH_STEP, CHANGES, progress_fields, fill_flash_step),
	REQUEST(FIP_BINIO_IOC_FLASH_CANCEL, CHANGES),
	REQUEST(FIP_BINIO_IOC_GET_LAYOUT, OBSERVES, layout_status_fields),
	REQUEST(FIP_BINIO_IOC_SET_LAYOUT, CHANGES, layout_fields, fill_layout),
	REQUEST(FIP_BINIO_IOC_EXCHANGE, CHANGES, exchange_fields, fill_exchange),
	{}
};

static bool read_image(void)
{
	FILE *file;

	if (!labctl("binio0 flash image " IMAGE_FILE " size=16"))
		return false;
	file = fopen(IMAGE_FILE, "r");
	if (!file)
		return false;
	image_size = fread(image, 1, sizeof(image), file);
	fclose(file);
	return image_size;
}

/* The file owns group 1, whose first channel is an open output. */
static int stage(int fd)
{
	struct fip_binio_claim claim = { GROUP_1 };
	struct fip_binio_config config;

	fill_config(fd, &config);
	/* So that the request of the table would be a change. */
	config.channel[0].debounce_us = 0;
	return ioctl_error(fd, FIP_BINIO_IOC_SET_CONFIG, &config) ?:
	       ioctl_error(fd, FIP_BINIO_IOC_CLAIM, &claim) ?: (read_image() ? 0 : EIO);
}

static void describe(int fd, FILE *out)
{
	struct fip_binio_status status = {};

	print_result(fd, FIP_BINIO_IOC_GET_CONFIG, out);
	ioctl_error(fd, FIP_BINIO_IOC_GET_STATUS, &status);
	status.timestamp_ns = 0;
	fwrite(&status, 1, sizeof(status), out);
}

const struct board binio_board = {
	.device = "binio0",
	.requests = requests,
	.payloads = {
		[FIP_EVENT_STATE] = state_event_fields,
		[FIP_BINIO_EVENT_INPUT] = input_fields,
		[FIP_BINIO_EVENT_LINK] = link_fields,
		[FIP_BINIO_EVENT_FRAME] = frame_fields,
	},
	.stage = stage,
	.describe = describe,
	.counters = { "flash_erases", "flash_programs", "card_resets" },
	.shown = "binio0 show 1.1",
};
