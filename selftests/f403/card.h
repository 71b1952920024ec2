/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the C tests of the F403 share. Each case starts on a card that was just bound. */
#ifndef SELFTESTS_F403_CARD_H
#define SELFTESTS_F403_CARD_H

#include <fip.h>

#include "counters.h"
#include "kselftest_harness.h"
#include "labctl.h"
#include "selftest.h"

#define CH(group, channel)	FIP_BINIO_BIT(group, channel)
#define NUMBER(group, channel)	FIP_BINIO_CHANNEL(group, channel)

/* A failed call of the library ends the case, with its message. */
#define MUST(call)						\
	do {							\
		int must_result = (call);			\
								\
		ASSERT_EQ(0, must_result)			\
			TH_LOG("%s", fip_last_error());		\
	} while (0)

#define LAB(...)		ASSERT_NE(NULL, labctl("binio0 " __VA_ARGS__))
#define lab_says(...)		(labctl("binio0 " __VA_ARGS__) ?: "failed")
#define counted(name)		driver_counter("binio0", name)

FIXTURE(card) {
	struct fip_device *owner;
	struct fip_device *neighbour;
	struct fip_device *observer;
};

FIXTURE_SETUP(card)
{
	ASSERT_EQ(0, rebind_device("binio0"));
	MUST(fip_open("binio0", FIP_OPEN_WRITE, &self->owner));
	MUST(fip_open("binio0", FIP_OPEN_WRITE, &self->neighbour));
	MUST(fip_open("binio0", 0, &self->observer));
}

FIXTURE_TEARDOWN(card)
{
	fip_close(self->owner);
	fip_close(self->neighbour);
	fip_close(self->observer);
}

/* @settings are as on fipctl's command line: "direction=output watchdog=80ms". */
static inline int configure_with(struct fip_device *device, uint32_t channels, unsigned int flags,
				 const char *settings)
{
	struct fip_binio_config config;
	char key[32], value[48];
	int used, err;

	err = fip_binio_get_config(device, &config);
	config.channels = channels;
	config.flags = flags;
	for (; sscanf(settings, " %31[^=]=%47s%n", key, value, &used) == 2; settings += used) {
		if (!channels)
			err = err ?: fip_binio_parse_card_setting(&config, key, value);
		for (int i = 0; i < FIP_BINIO_MAX_CHANNELS; i++)
			if (!err && channels & 1U << i)
				err = fip_binio_parse_channel_setting(&config.channel[i], key,
								      value);
	}
	return err ?: fip_binio_set_config(device, &config);
}

static inline int configure(struct fip_device *device, uint32_t channels, const char *settings)
{
	return configure_with(device, channels, 0, settings);
}

/* Makes outputs of @channels, claims them to open on release, and closes them. */
static inline int close_outputs(struct fip_device *device, uint32_t channels)
{
	return configure(device, channels, "direction=output") ?:
	       fip_binio_claim(device, channels, 0) ?: fip_binio_set(device, channels, channels);
}

/* The next event of @type, passing over others. Its payload goes to @payload. */
static inline int next_event(struct fip_device *device, unsigned int type, int64_t timeout_ns,
			     void *payload, size_t size)
{
	struct fip_event event;
	int err;

	do
		err = fip_read_event(device, &event, timeout_ns);
	while (!err && event.header.type != type);
	if (!err)
		memcpy(payload, event.payload, size);
	return err;
}

#define next_input(device, input, timeout) \
	next_event(device, FIP_BINIO_EVENT_INPUT, timeout, input, sizeof(*(input)))
#define next_fault(device, fault, timeout) \
	next_event(device, FIP_BINIO_EVENT_FAULT, timeout, fault, sizeof(*(fault)))
#define next_link(device, link, timeout) \
	next_event(device, FIP_BINIO_EVENT_LINK, timeout, link, sizeof(*(link)))

static inline int watch_link(struct fip_device *device)
{
	return fip_subscribe(device, FIP_EVENT_BIT(FIP_BINIO_EVENT_LINK), 0);
}

static inline enum fip_state state_of(struct fip_device *device)
{
	struct fip_info info = {};

	fip_device_info(device, &info);
	return info.state;
}

static inline int reset_function(void)
{
	return shell("echo 1 >/sys/class/fip/binio0/device/reset");
}

static inline struct fip_binio_channel_status status_of(struct fip_device *device,
							unsigned int number)
{
	struct fip_binio_status status;

	if (fip_binio_get_status(device, &status))
		memset(&status, 0xff, sizeof(status));
	return status.channel[number];
}

/* The values of one signal in the model's trace, such as "101", and the time of the last. */
static inline const char *traced(const char *channel, const char *signal, int64_t *last_ns)
{
	const char *line = labctl("binio0 trace %s %s", channel, signal);
	static char values[2048];
	size_t count = 0;
	char *end;

	while (line && *line && count < sizeof(values) - 1) {
		int64_t time = strtoll(line, &end, 10);

		end = strchrnul(end, '\n');
		values[count++] = end[-1];
		if (last_ns)
			*last_ns = time;
		line = *end ? end + 1 : end;
	}
	values[count] = '\0';
	return line ? values : "failed";
}

#endif
