/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Two freshly bound cards, fip0 at address 01 and fip1 at 02, and helpers to use them. */
#ifndef MICROFIP_STATIONS_H
#define MICROFIP_STATIONS_H

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>

#include <fip.h>

#include "counters.h"
#include "labctl.h"

#include <kselftest_harness.h>

/* In virtual time */
#define PATIENCE	(20 * SEC)
#define CYCLE		(20 * MSEC)
/* Seconds for a test, likewise */
#define TEST_LIMIT	600

#define STATION_TEST(name)	TEST_F_TIMEOUT(stations, name, TEST_LIMIT)

#define VARIABLE(direction, id, length) \
	"[variable v" #id "]\nid = " #id "\ndirection = " #direction "\nlength = " #length "\n"

static inline bool explained(bool holds)
{
	if (!holds)
		printf("# the last error: %s\n", fip_last_error());
	return holds;
}

#define ASSERT_OK(call)		ASSERT_TRUE(explained(!(call)))
#define EXPECT_REASON(text)	EXPECT_TRUE(explained(strstr(fip_last_error(), text)))

/* What a command prints. The test ends if the lab refuses it. */
#define lab(...)		(labctl(__VA_ARGS__) ?: (abort(), ""))

FIXTURE(stations) {
	struct fip_device *fip0;
	struct fip_device *fip1;
};

FIXTURE_SETUP(stations)
{
	ASSERT_EQ(0, rebind_device("fip0"));
	ASSERT_EQ(0, rebind_device("fip1"));
	ASSERT_OK(fip_open("fip0", FIP_OPEN_WRITE, &self->fip0));
	ASSERT_OK(fip_open("fip1", FIP_OPEN_WRITE, &self->fip1));
}

FIXTURE_TEARDOWN(stations)
{
	fip_close(self->fip0);
	fip_close(self->fip1);
}

static inline int __printf(2, 3) apply(struct fip_device *device, const char *format, ...)
{
	struct fip_config *config;
	char text[16384];
	va_list args;
	int error;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);

	error = fip_config_parse("test", text, strlen(text), 0, NULL, &config);
	if (!error) {
		error = fip_config_apply(device, config);
		fip_config_free(config);
	}
	return error;
}

/* Bytes that count up from @first. */
static inline const uint8_t *ramp(uint8_t first)
{
	static uint8_t bytes[2 * 256];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = i;
	return bytes + first;
}

/* As labctl reads and prints them; good until the next call. */
static inline const char *hex(const uint8_t *bytes, size_t length)
{
	static char text[3 * 256 + 2];

	text[1] = '\0';
	for (size_t i = 0; i < length; i++)
		snprintf(text + 3 * i, 4, " %02x", bytes[i]);
	return text + 1;
}

#define eventually(condition)						\
({									\
	int64_t deadline_ = now_ns() + PATIENCE;			\
	bool holds_;							\
									\
	while (!(holds_ = (condition)) && now_ns() < deadline_)		\
		sleep_ns(CYCLE / 2);					\
	holds_;								\
})

static inline int state_of(struct fip_device *device)
{
	struct fip_info info;

	return fip_device_info(device, &info) ?: (int)info.state;
}

static inline bool is_uniform(const struct fip_var_value *value)
{
	return !memcmp(value->data, value->data + 1, value->length - 1);
}

static inline int validity_of(struct fip_device *device, uint16_t id)
{
	struct fip_var_value value;

	return fip_var_read(device, id, &value) ?: (int)value.validity;
}

static inline bool has_value(struct fip_device *device, uint16_t id, const uint8_t *data,
			     size_t length)
{
	struct fip_var_value value;

	return !fip_var_read(device, id, &value) && value.validity == FIP_VALUE_VALID &&
	       value.length == length && !memcmp(value.data, data, length);
}

static inline bool master_has(uint16_t id, const uint8_t *data, size_t length)
{
	const char *value = shell_output("labctl master read %04x 2>/dev/null", id);

	return value && !strcmp(value, hex(data, length));
}

/* The rest of the line of "labctl ARGUMENTS" that starts with @key, or "". */
static inline const char *lab_field(const char *arguments, const char *key)
{
	char *rest = (char *)labctl("%s", arguments), *line;

	while ((line = strsep(&rest, "\n"))) {
		if (!strncmp(line, key, strlen(key)) && line[strlen(key)] == ' ')
			return line + strlen(key) + 1;
	}
	return "";
}

struct station_event {
	struct fip_event_header header;
	union {
		struct fip_var_ref ref;
		struct fip_var_value value;
		struct fip_msg msg;
		struct fip_msg_overrun overrun;
		struct fip_media media;
	};
};

/* Returns the type of the next event, or a negative errno. */
static inline int next_event(struct fip_device *device, struct station_event *event)
{
	struct fip_event raw = {};
	int error = fip_read_event(device, &raw, PATIENCE);

	memcpy(event, &raw, sizeof(*event));
	return error ?: raw.header.type;
}

/* Lets messages go: their request travels with 06xy, which must have a value for that. */
static inline int start_messaging(struct fip_device *device, uint8_t address, const char *keys)
{
	return apply(device,
		     "[variable carrier]\nid = 06%02x\ndirection = produced\nlength = 8\n[station]\n%s",
		     address, keys) ?: fip_var_write(device, 0x0600 | address, ramp(0), 8);
}

/* Its data counts up from its length. */
static inline struct fip_msg message_to(uint16_t lsap, size_t length, uint32_t flags)
{
	struct fip_msg msg = { .destination.lsap = lsap, .flags = flags, .length = length };

	memcpy(msg.data, ramp(length), length);
	return msg;
}

static inline int send_to(struct fip_device *device, uint16_t lsap, size_t length, uint32_t flags)
{
	struct fip_msg msg = message_to(lsap, length, flags);

	return fip_msg_send(device, &msg, PATIENCE);
}

/* The length of the next message, -EBADMSG if message_to() did not make it, or an errno. */
static inline int receive_length(struct fip_device *device, int64_t timeout_ns)
{
	struct fip_msg msg;
	int error = fip_msg_receive(device, &msg, timeout_ns);

	if (error)
		return error;
	return memcmp(msg.data, ramp(msg.length), msg.length) ? -EBADMSG : msg.length;
}

#endif
