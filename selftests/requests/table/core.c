// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/ioctl.h>

#include "table.h"

#define ARG struct fip_info
static const struct field info_fields[] = {
	TEXT(name), TEXT(driver), TEXT(parent), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_reason
static const struct field reason_fields[] = { TEXT(text), RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_subscription
static const struct field subscription_fields[] = {
	INVALID(event_types, FIP_EVENT_BIT(FIP_EVENT_ADDED)),
	INVALID(event_types, FIP_EVENT_BIT(63)),
	INVALID(queue_size, FIP_QUEUE_SIZE_MIN / 2),
	INVALID(queue_size, FIP_QUEUE_SIZE_MIN + 1),
	INVALID(queue_size, FIP_QUEUE_SIZE_MAX * 2),
	INVALID(queue_size, 1U << 31),
	REFUSED(queue_size, FIP_QUEUE_SIZE_MIN, EBUSY),
	RESERVED(reserved),
	{}
};

#undef ARG
#define ARG struct fip_event_buffer
static const struct field buffer_fields[] = {
	SINK(address),
	REFUSED(size, 0, EMSGSIZE),
	REFUSED(size, sizeof(struct fip_event_header) - 1, EMSGSIZE),
	RESERVED(reserved),
	{}
};

#undef ARG
#define ARG struct fip_event_buffers
static const struct field buffers_fields[] = {
	SINK(address),
	REFUSED(size, sizeof(struct fip_event_header) - 1, EMSGSIZE),
	INVALID(count, 0),
	INVALID(count, FIP_TAKE_MAX_EVENTS + 1),
	RESERVED(reserved),
	{}
};

#undef ARG
#define ARG struct fip_state_event
const struct field state_event_fields[] = { RESERVED(reserved), {} };

static void fill_subscription(int fd, void *arg)
{
	struct fip_subscription *subscription = arg;
	struct fip_info info = {};

	ioctl_error(fd, FIP_IOC_GET_INFO, &info);
	subscription->event_types = info.event_types;
}

static void fill_buffer(int fd, void *arg)
{
	static char record[sizeof(struct fip_event_header) + FIP_EVENT_MAX_PAYLOAD];
	struct fip_event_buffer *buffer = arg;

	buffer->address = (uintptr_t)record;
	buffer->size = sizeof(record);
}

static void fill_buffers(int fd, void *arg)
{
	struct fip_event_buffer one;

	fill_buffer(fd, &one);
	*(struct fip_event_buffers *)arg = (struct fip_event_buffers){ one.address, one.size, 1 };
}

const struct request core_requests[] = {
	REQUEST(FIP_IOC_GET_INFO, OBSERVES, info_fields),
	REQUEST(FIP_IOC_GET_REASON, OBSERVES, reason_fields),
	REQUEST(FIP_IOC_SUBSCRIBE, OBSERVES, subscription_fields, fill_subscription),
	REQUEST(FIP_IOC_TAKE_EVENT, OBSERVES, buffer_fields, fill_buffer),
	REQUEST(FIP_IOC_TAKE_EVENTS, OBSERVES, buffers_fields, fill_buffers),
	REQUEST(FIP_IOC_RESET, CHANGES),
	{}
};

void print_result(int fd, unsigned long number, FILE *out)
{
	static char result[_IOC_SIZEMASK];

	fprintf(out, "%d ", ioctl_error(fd, number, result));
	fwrite(result, 1, _IOC_SIZE(number), out);
}
