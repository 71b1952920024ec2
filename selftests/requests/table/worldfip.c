// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/fip_worldfip.h>

#include "table.h"

#define OWNED		0x0601
#define FREE		0x0001
#define CONSUMED	0x0101
#define UNKNOWN		0x0201

#define ARG struct fip_station_info
static const struct field info_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_station_config
static const struct field config_fields[] = {
	INVALID(flags, 1U << 31), INVALID(bit_rate, 0), INVALID(turnaround_ns, UINT32_MAX),
	INVALID(silence_ns, UINT32_MAX), INVALID(port_filter_ns, 1), INVALID(sync_id, 1),
	INVALID(address, 1), INVALID(segment, 0xff), INVALID(framing, 0xff),
	INVALID(line_driver, 0xff), INVALID(medium_restart, 0xff), INVALID(retries, 0xff),
	INVALID(num_vars, UINT16_MAX), INVALID(num_labels, UINT16_MAX),
	INVALID(num_more_vars, 1), INVALID(vars[0].id, 0xffff),
	INVALID(vars[0].length, 0xfff8), INVALID(vars[0].direction, 3),
	INVALID(vars[0].flags, 0x8000),
	INVALID(vars[0].lifetime_ns, 1ULL << 32), INVALID(vars[0].name[FIP_NAME_SIZE - 1], 'x'),
	INVALID(labels[0].direction, 0), INVALID(labels[0].length, UINT16_MAX),
	INVALID(labels[0].flags, 1U << 31), INVALID(labels[0].format[1], 'x'),
	TEXT(vars[0].name), TEXT(vars[0].format), TEXT(labels[0].name), TEXT(labels[0].format),
	RESERVED(reserved), RESERVED(vars[0].reserved), RESERVED(labels[0].reserved),
	RESERVED(labels[0].source.reserved), RESERVED(labels[0].destination.reserved),
	RESERVED(vars[FIP_STATION_MAX_VARS - 1].reserved),
	RESERVED(labels[FIP_STATION_MAX_LABELS - 1].reserved),
	{}
};

#undef ARG
#define ARG struct fip_station_setup
static const struct field set_setup_fields[] = {
	INVALID(config.flags, 1U << 31), INVALID(vars.count, FIP_SETUP_MAX_VARS + 1),
	INVALID(vars.count, UINT32_MAX), SOURCE(vars.address), RESERVED(vars.reserved),
	RESERVED(config.reserved), {}
};

static const struct field get_setup_fields[] = {
	REFUSED(vars.count, 2, EMSGSIZE), INVALID(vars.count, FIP_SETUP_MAX_VARS + 1),
	SINK(vars.address), RESERVED(vars.reserved), BLANK(config.reserved), {}
};

#undef ARG
#define ARG struct fip_var_batch
static const struct field batch_fields[] = {
	INVALID(writes.count, FIP_STATION_MAX_VARS + 1), INVALID(writes.count, 2),
	INVALID(reads.count, FIP_SETUP_MAX_VARS + 1), REFUSED(reads.count, 2, ENOENT),
	SOURCE(writes.address), SINK(reads.address), RESERVED(writes.reserved),
	RESERVED(reads.reserved), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_var_exchange
static const struct field exchange_fields[] = {
	INVALID(num_writes, UINT32_MAX), INVALID(num_reads, UINT32_MAX),
	INVALID(num_reads, FIP_EXCHANGE_MAX_VALUES), INVALID(values[0].id, CONSUMED),
	REFUSED(values[0].id, UNKNOWN, ENOENT), REFUSED(values[1].id, UNKNOWN, ENOENT),
	REFUSED(values[0].length, 0, EMSGSIZE), REFUSED(values[0].length, UINT16_MAX, EMSGSIZE),
	RESERVED(reserved), RESERVED(values[0].reserved), RESERVED(values[1].reserved),
	{}
};

static const struct field read_fields[] = { RESERVED(values[0].reserved), {} };

#undef ARG
#define ARG struct fip_var_value
static const struct field value_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_var_ref
static const struct field ref_fields[] = {
	INVALID(id, CONSUMED), REFUSED(id, UNKNOWN, ENOENT), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_msg
static const struct field msg_fields[] = {
	RESERVED(destination.reserved), RESERVED(source.reserved), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_msg_transfer
static const struct field send_fields[] = {
	INVALID(msg.destination.segment, 0x80),
	INVALID(msg.source.lsap, FIP_LSAP_BROADCAST), INVALID(msg.flags, 1U << 31),
	REFUSED(msg.length, 123, EMSGSIZE), REFUSED(msg.length, UINT16_MAX, EMSGSIZE),
	RESERVED(reserved), RESERVED(msg.reserved), RESERVED(msg.destination.reserved),
	RESERVED(msg.source.reserved),
	{}
};

static const struct field receive_fields[] = {
	RESERVED(reserved), BLANK(msg.reserved), BLANK(msg.destination.reserved),
	BLANK(msg.source.reserved), TEXT(msg.data), {}
};

#undef ARG
#define ARG struct fip_msg_wait
static const struct field wait_fields[] = {
	REFUSED(number, 0, ENOENT), REFUSED(number, (1ULL << 32) + 1, ENOENT),
	REFUSED(number, UINT64_MAX, ENOENT), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_media
static const struct field media_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_media_reset
static const struct field media_reset_fields[] = {
	INVALID(media, 0), INVALID(media, 1U << 31 | FIP_MEDIUM_1), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_port
static const struct field port_fields[] = { INVALID(port, 2), RESERVED(reserved), {} };

static void fill_config(int fd, void *arg)
{
	*(struct fip_station_config *)arg = (struct fip_station_config){
		.flags = FIP_STATION_MESSAGES,
		.bit_rate = 1000000,
		.turnaround_ns = 20000,
		.silence_ns = 150000,
		.num_vars = 3,
		.num_labels = 1,
		.vars = {
			{ OWNED, 8, FIP_VAR_PRODUCED, .name = "owned", .format = "%2F" },
			{ FREE, 8, FIP_VAR_PRODUCED },
			{ CONSUMED, 8, FIP_VAR_CONSUMED, .lifetime_ns = SEC },
		},
		.labels = { { .direction = FIP_MSG_OUTGOING, .name = "label" } },
	};
}

static void fill_setup(int fd, void *arg)
{
	static struct fip_station_config config;
	struct fip_station_setup *setup = arg;

	fill_config(fd, &config);
	setup->config = config;
	setup->vars = (struct fip_array){ (uintptr_t)config.vars, config.num_vars };
}

static void fill_batch_read(int fd, void *arg)
{
	static struct fip_var_value reads[2];

	reads[0].id = CONSUMED;
	reads[1].id = UNKNOWN;
	((struct fip_var_batch *)arg)->reads = (struct fip_array){ (uintptr_t)reads, 1 };
}

static void fill_batch(int fd, void *arg)
{
	static const struct fip_var_value writes[] = { { OWNED, 8 }, { OWNED, 8 } };

	fill_batch_read(fd, arg);
	((struct fip_var_batch *)arg)->writes = (struct fip_array){ (uintptr_t)writes, 1 };
}

static void fill_write(int fd, void *arg)
{
	*(struct fip_var_exchange *)arg = (struct fip_var_exchange){
		.num_writes = 1,
		.num_reads = 1,
		.values = { { OWNED, 8, .data = "written" }, { CONSUMED } },
	};
}

static void fill_read(int fd, void *arg)
{
	*(struct fip_var_exchange *)arg = (struct fip_var_exchange){
		.num_reads = 1,
		.values = { { OWNED } },
	};
}

static void fill_free(int fd, void *arg)
{
	((struct fip_var_ref *)arg)->id = FREE;
}

static void fill_owned(int fd, void *arg)
{
	((struct fip_var_ref *)arg)->id = OWNED;
}

static void fill_send(int fd, void *arg)
{
	*(struct fip_msg_transfer *)arg = (struct fip_msg_transfer){
		.deadline_ns = FIP_NO_DEADLINE,
		.msg = { .destination.lsap = 0x0002, .length = 2, .data = "hi" },
	};
}

static void fill_wait(int fd, void *arg)
{
	((struct fip_msg_wait *)arg)->number = 1;
}

static void fill_media_reset(int fd, void *arg)
{
	((struct fip_media_reset *)arg)->media = FIP_MEDIUM_1;
}

static void fill_port(int fd, void *arg)
{
	((struct fip_port *)arg)->value = 0x3c;
}

/* After a reset 06xy has no value, so nothing asks the arbiter for the message's turn. */
static void block_wait(int fd, void *arg)
{
	struct fip_msg_transfer transfer;

	fill_send(fd, &transfer);
	ioctl_error(fd, FIP_IOC_RESET, NULL);
	ioctl_error(fd, FIP_IOC_MSG_SEND, &transfer);
	*(struct fip_msg_wait *)arg = (struct fip_msg_wait){ transfer.msg.number, FIP_NO_DEADLINE };
}

static void block_receive(int fd, void *arg)
{
	struct fip_msg_transfer transfer = {};

	while (!ioctl_error(fd, FIP_IOC_MSG_RECEIVE, &transfer))
		;
	((struct fip_msg_transfer *)arg)->deadline_ns = FIP_NO_DEADLINE;
}

static const struct request requests[] = {
	REQUEST(FIP_IOC_STATION_GET_INFO, OBSERVES, info_fields),
	REQUEST(FIP_IOC_STATION_GET_CONFIG, OBSERVES, config_fields),
	REQUEST(FIP_IOC_VAR_EXCHANGE, OBSERVES, read_fields, fill_read),
	REQUEST(FIP_IOC_VAR_EXCHANGE, CHANGES, exchange_fields, fill_write),
	REQUEST(FIP_IOC_STATION_GET_SETUP, OBSERVES, get_setup_fields, fill_setup),
	REQUEST(FIP_IOC_VAR_BATCH, OBSERVES, NULL, fill_batch_read),
	REQUEST(FIP_IOC_VAR_BATCH, CHANGES, batch_fields, fill_batch),
	REQUEST(FIP_IOC_VAR_CLAIM, CHANGES, ref_fields, fill_free),
	REQUEST(FIP_IOC_VAR_RELEASE, CHANGES, ref_fields, fill_owned),
	REQUEST(FIP_IOC_MSG_SEND, CHANGES, send_fields, fill_send),
	REQUEST(FIP_IOC_MSG_WAIT, OBSERVES, wait_fields, fill_wait, block_wait),
	REQUEST(FIP_IOC_MSG_RECEIVE, CHANGES, receive_fields, NULL, block_receive),
	REQUEST(FIP_IOC_MEDIA_GET, OBSERVES, media_fields),
	REQUEST(FIP_IOC_MEDIA_CLEAR, CHANGES),
	REQUEST(FIP_IOC_MEDIA_RESET, CHANGES, media_reset_fields, fill_media_reset),
	REQUEST(FIP_IOC_PORT_GET, OBSERVES, port_fields),
	REQUEST(FIP_IOC_PORT_SET, CHANGES, port_fields, fill_port),
	REQUEST(FIP_IOC_STATION_STOP, CHANGES),
	REQUEST(FIP_IOC_STATION_START, CHANGES),
	REQUEST(FIP_IOC_STATION_SET_SETUP, CHANGES, set_setup_fields, fill_setup),
	REQUEST(FIP_IOC_STATION_CONFIGURE, CHANGES, config_fields, fill_config),
	{}
};

/* One variable is owned and written, one message has timed out, and one waits to be taken. */
static int stage(int fd)
{
	static struct fip_station_config config;
	struct fip_var_exchange exchange;
	struct fip_msg_transfer transfer;
	int error;

	fill_config(fd, &config);
	fill_write(fd, &exchange);
	fill_send(fd, &transfer);
	transfer.deadline_ns = 0;
	error = ioctl_error(fd, FIP_IOC_STATION_CONFIGURE, &config) ?:
		ioctl_error(fd, FIP_IOC_VAR_EXCHANGE, &exchange) ?:
		ioctl_error(fd, FIP_IOC_MSG_SEND, &transfer) ?:
		(labctl("master send 0001 68 69") ? 0 : EIO);
	sleep_ns(100 * MSEC);
	return error;
}

static void describe(int fd, FILE *out)
{
	struct fip_var_ref owned = { OWNED }, unowned = { FREE };
	struct fip_var_exchange exchange;
	struct fip_port port = {};

	print_result(fd, FIP_IOC_STATION_GET_INFO, out);
	print_result(fd, FIP_IOC_STATION_GET_CONFIG, out);
	fill_read(fd, &exchange);
	ioctl_error(fd, FIP_IOC_VAR_EXCHANGE, &exchange);
	ioctl_error(fd, FIP_IOC_PORT_GET, &port);
	fprintf(out, "%llu %u %u", exchange.values[0].updates, exchange.values[0].validity,
		port.value);
	/* Only releasing tells whether this file is the owner. */
	fprintf(out, " %d %d", ioctl_error(fd, FIP_IOC_VAR_RELEASE, &owned),
		ioctl_error(fd, FIP_IOC_VAR_RELEASE, &unowned));
	ioctl_error(fd, FIP_IOC_VAR_CLAIM, &owned);
}

const struct board worldfip_board = {
	.device = "fip0",
	.requests = requests,
	.payloads = {
		[FIP_EVENT_STATE] = state_event_fields,
		[FIP_EVENT_VAR_EXPIRED] = ref_fields,
		[FIP_EVENT_VAR_SENT] = ref_fields,
		[FIP_EVENT_VAR_WRITTEN] = value_fields,
		[FIP_EVENT_MEDIA] = media_fields,
		[FIP_EVENT_MSG_RECEIVED] = msg_fields,
		[FIP_EVENT_MSG_DONE] = msg_fields,
	},
	.stage = stage,
	.describe = describe,
	.counters = { "messages_sent", "medium_resets", "resets" },
};
