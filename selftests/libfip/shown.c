// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/libfip/shown.rig */
/*
 * Whatever a driver accepts from a program can be shown as a file, and that file
 * can be applied. The settings are drawn from a fixed seed, without regard to
 * what files allow, and the drivers decide which of them count.
 */
#include <stdlib.h>

#include <fip.h>

#include "selftest.h"

#include <kselftest_harness.h>

#define ROUNDS		60
#define TEST_LIMIT	600

static unsigned short seed[3] = { 0x5107, 0x0f1b, 0x0009 };

static unsigned int below(unsigned int limit)
{
	return nrand48(seed) % limit;
}

#define PICK(type, ...)							\
({									\
	const type values_[] = { __VA_ARGS__ };				\
									\
	values_[below(ARRAY_SIZE(values_))];				\
})
#define NUMBER(...)	PICK(uint64_t, __VA_ARGS__)
#define TEXT(...)	PICK(char *, __VA_ARGS__)

/* Each test is a process of its own. */
static struct fip_device *device;

FIXTURE(shown) {
};

FIXTURE_SETUP(shown)
{
}

FIXTURE_TEARDOWN(shown)
{
	fip_close(device);
}

/* Returns what was shown, until the next call. */
static const char *show_and_apply(struct __test_metadata *_metadata)
{
	struct fip_config *config;
	static char *text;

	free(text);
	ASSERT_EQ(0, fip_config_show(device, &text));
	ASSERT_EQ(0, fip_config_parse("shown", text, strlen(text), 0, NULL, &config))
		TH_LOG("%s in\n%s", fip_last_error(), text);
	ASSERT_EQ(0, fip_config_apply(device, config))
		TH_LOG("%s in\n%s", fip_last_error(), text);
	fip_config_free(config);
	return text;
}

static void draw_texts(char *name, char *format)
{
	stpcpy(name, TEXT("", "valve", "VALVE", "pump 2", "level ", "a #b", "a]\n[binio", "0x0601",
			  "unnamed1", "D\u00e9bit", "D\351bit", "\x01"));
	stpcpy(format, TEXT("", "", "%2F", "%U %U", "%200H", "%3Y", "'%2F'", "%2F\nstatus = no"));
}

static uint64_t draw_period(void)
{
	return NUMBER(0, 0, 20 * MSEC, 1, 3601 * SEC, UINT64_MAX);
}

/* The card's pins give it the address 01. */
static void draw_variables(struct fip_station_config *config, unsigned int address)
{
	uint64_t promptnesses[] = { NUMBER(50 * MSEC, SEC), NUMBER(50 * MSEC, 5 * SEC) };
	uint64_t refreshment = NUMBER(0, 250 * MSEC);

	for (unsigned int number = 0; number < FIP_STATION_MAX_VARS; number++) {
		struct fip_var_config *var = &config->vars[config->num_vars];

		if (below(number < 5 ? 4 : 2))
			continue;
		config->num_vars++;
		var->id = number << 8 | address;
		if (number == 7)
			var->id = NUMBER(var->id, 0x0107, 0x1002, 0x1402, 0x7530, 0xffff);
		var->length = 8 + 8 * below(2);
		var->direction = number % 2 ? FIP_VAR_CONSUMED : FIP_VAR_PRODUCED;
		var->lifetime_ns = number % 2 ? promptnesses[number == 5] : refreshment;
		var->flags = below(4) ? 0 : FIP_VAR_PERIODIC_MESSAGES;
		var->period_ns = draw_period();
		draw_texts(var->name, var->format);
	}
}

static struct fip_msg_address draw_end(unsigned int address)
{
	return (struct fip_msg_address){
		.lsap = NUMBER(0x0600 | address, 0x0800 | address, 0x0002, 0x9000, 0xffff),
		.segment = NUMBER(0, 0, 0, 0, 5, 0xff),
	};
}

static void draw_station(struct fip_station_config *config)
{
	unsigned int bit_ns = NUMBER(32000, 1000, 400);

	*config = (struct fip_station_config){ .bit_rate = SEC / bit_ns };
	config->flags = below(2 * FIP_STATION_ACKNOWLEDGE);
	config->turnaround_ns = NUMBER(10, 20, 70) * bit_ns;
	config->silence_ns = (bit_ns == 32000 ? NUMBER(15, 90) : NUMBER(90, 250)) * bit_ns;
	config->port_filter_ns = NUMBER(0, MSEC, 10 * MSEC);
	config->address = config->flags & FIP_STATION_ADDRESS ? below(256) : 0;
	config->sync_id = config->flags & FIP_STATION_SYNC ? NUMBER(0, 0x7530, 0x9000) : 0;
	config->segment = NUMBER(0, 0, 5, FIP_SEGMENT_MAX);
	config->framing = below(2);
	config->medium_restart = below(3);
	config->retries = below(2);
	config->identification[below(FIP_IDENTIFICATION_SIZE)] = below(256);
	draw_variables(config, config->flags & FIP_STATION_ADDRESS ? config->address : 1);

	config->num_labels = below(4);
	for (unsigned int i = 0; i < config->num_labels; i++) {
		struct fip_msg_label *label = &config->labels[i];

		label->destination = draw_end(config->address ?: 1);
		label->source = draw_end(config->address ?: 1);
		label->direction = NUMBER(FIP_MSG_OUTGOING, FIP_MSG_INCOMING);
		label->length = NUMBER(0, 8, 122);
		label->flags = below(2) ? FIP_MSG_ACKNOWLEDGED : 0;
		label->period_ns = draw_period();
		draw_texts(label->name, label->format);
	}
}

/* Clears what the driver only keeps for programs, and spells out what it implies. */
static void keep_bus_settings(struct fip_station_config *config)
{
	if (!(config->flags & FIP_STATION_ADDRESS))
		config->address = 1;
	config->flags |= FIP_STATION_ADDRESS;
	if (!(config->flags & FIP_STATION_MESSAGES))
		config->flags &= ~FIP_STATION_BROADCASTS;
	config->num_labels = 0;
	memset(config->labels, 0, sizeof(config->labels));
	for (unsigned int i = 0; i < config->num_vars; i++) {
		struct fip_var_config *var = &config->vars[i];

		*var = (struct fip_var_config){
			.id = var->id, .length = var->length, .direction = var->direction,
			.lifetime_ns = var->lifetime_ns,
		};
	}
}

TEST_F_TIMEOUT(shown, a_station, TEST_LIMIT)
{
	static struct fip_station_config drawn, applied;
	int accepted = 0, waived = 0;

	ASSERT_EQ(0, fip_open("fip0", FIP_OPEN_WRITE, &device));
	for (int round = 0; round < ROUNDS; round++) {
		const char *text;

		draw_station(&drawn);
		if (fip_station_configure(device, &drawn))
			continue;
		accepted++;
		text = show_and_apply(_metadata);
		ASSERT_EQ(0, fip_station_get_config(device, &applied));
		waived += !!strstr(text, "strict = no");
		if (!strchr(text, '#'))
			ASSERT_EQ(drawn.num_labels, applied.num_labels);
		keep_bus_settings(&drawn);
		keep_bus_settings(&applied);
		ASSERT_EQ(0, memcmp(&drawn, &applied, sizeof(drawn)))
			TH_LOG("%s", text);
	}
	EXPECT_GT(accepted, ROUNDS * 3 / 4);
	EXPECT_GT(waived, 5);
}

TEST_F_TIMEOUT(shown, only_what_no_file_can_hold_is_left_out, TEST_LIMIT)
{
	static const struct fip_station_config config = {
		.bit_rate = 1000000, .turnaround_ns = 20000, .silence_ns = 150000,
		.flags = FIP_STATION_MESSAGES, .num_vars = 2, .num_labels = 2,
		/* Alone, the first of these would suggest the address 07. */
		.vars = {
			{ 0x0107, 8, FIP_VAR_CONSUMED, 0, SEC, MSEC, "level", .format = "%3F" },
			{ 0x0501, 8, FIP_VAR_CONSUMED, 0, 5 * SEC, 0, "LEVEL", .format = "%2F" },
		},
		.labels = {
			{ { .lsap = 2 }, { .lsap = 1 }, FIP_MSG_OUTGOING, 8, .name = "stuck" },
			{ { .lsap = 1 }, { .lsap = 2 }, FIP_MSG_INCOMING, 8, .name = "order" },
		},
	};
	static struct fip_station_config applied;
	const char *text;

	ASSERT_EQ(0, fip_open("fip0", FIP_OPEN_WRITE, &device));
	ASSERT_EQ(0, fip_station_configure(device, &config));
	text = show_and_apply(_metadata);
	EXPECT_NE(NULL, strstr(text, "# No file can hold the format of 'level'"));
	EXPECT_NE(NULL, strstr(text, "# No file can hold the name of 'unnamed1'"));
	EXPECT_NE(NULL, strstr(text, "# No file can hold the message from 0x0001 to 0x0002"));
	EXPECT_EQ(NULL, strstr(text, "strict"));

	ASSERT_EQ(0, fip_station_get_config(device, &applied));
	EXPECT_EQ(0x01, applied.address);
	EXPECT_STREQ("level", applied.vars[0].name);
	EXPECT_EQ(MSEC, applied.vars[0].period_ns);
	EXPECT_STREQ("%2F", applied.vars[1].format);
	EXPECT_EQ(1, applied.num_labels);
	EXPECT_STREQ("order", applied.labels[0].name);
}

static void draw_channel(struct fip_binio_channel_config *channel, unsigned int number)
{
	if (below(2))
		sprintf(channel->name, "%s%u", TEXT("a", "Off-", "any_", "x"), number);
	else if (!number)
		stpcpy(channel->name, TEXT("off", "any", "yes", "input"));
	channel->flags = below(2 * FIP_BINIO_GPIO_HOLDS);
	channel->current_mode = below(FIP_BINIO_CURRENT_ONCE + 1);
	channel->pulse_hz = NUMBER(0, 1, 10, 90, 100);
	channel->watchdog_us = NUMBER(0, FIP_BINIO_WATCHDOG_STEP_US, FIP_BINIO_WATCHDOG_MAX_US);
	channel->debounce_us = NUMBER(0, 1, 1500, FIP_BINIO_DEBOUNCE_MAX_US);
}

TEST_F_TIMEOUT(shown, a_binary_io_card, TEST_LIMIT)
{
	ASSERT_EQ(0, fip_open("binio0", FIP_OPEN_WRITE, &device));
	for (int round = 0; round < ROUNDS / 6; round++) {
		struct fip_binio_config config = {
			.flags = FIP_BINIO_CONFIG_CARD, .channels = UINT16_MAX,
		}, applied;
		struct fip_binio_info info;

		ASSERT_EQ(0, fip_binio_get_info(device, &info));
		config.flags |= below(2) ? FIP_BINIO_CONFIG_CHECK_SLOT : 0;
		config.slot = config.flags & FIP_BINIO_CONFIG_CHECK_SLOT ? info.slot : 0;
		config.poll_us = NUMBER(0, 20001, FIP_BINIO_POLL_MAX_US);
		config.idle_poll_us = NUMBER(0, 99999, FIP_BINIO_POLL_MAX_US);
		for (unsigned int i = 0; i < FIP_BINIO_MAX_CHANNELS; i++)
			draw_channel(&config.channel[i], i);
		ASSERT_EQ(0, fip_binio_set_config(device, &config))
			TH_LOG("%s", fip_last_error());
		ASSERT_EQ(0, fip_binio_get_config(device, &config));
		show_and_apply(_metadata);
		ASSERT_EQ(0, fip_binio_get_config(device, &applied));
		ASSERT_EQ(0, memcmp(&config, &applied, sizeof(config)));
	}
}

/* The card has no node ID at first. */
TEST_F_TIMEOUT(shown, an_arcnet_node, TEST_LIMIT)
{
	struct fip_arcnet_settings drawn, applied;

	ASSERT_EQ(0, fip_open("arc0", FIP_OPEN_WRITE, &device));
	ASSERT_EQ(0, fip_arcnet_get_settings(device, &drawn));
	ASSERT_EQ(0, drawn.node_id);
	for (int round = 0; round < ROUNDS / 6; round++) {
		show_and_apply(_metadata);
		ASSERT_EQ(0, fip_arcnet_get_settings(device, &applied));
		ASSERT_EQ(0, memcmp(&drawn, &applied, sizeof(drawn)));

		drawn.flags = below(2) ? FIP_ARCNET_STAY_ON_LINE : 0;
		drawn.bit_rate = NUMBER(312500, 156250);
		drawn.max_nodes = NUMBER(255, 64, 32, 16);
		drawn.node_id = drawn.max_nodes == 16 ? 255 : 1 + below(255);
		drawn.timeout_factor = NUMBER(1, 4, 8, 16);
		drawn.nak_limit = NUMBER(4, 128);
		drawn.framing = below(FIP_ARCNET_FRAMING_RFC1051 + 1);
		ASSERT_EQ(0, fip_arcnet_configure(device, &drawn))
			TH_LOG("%s", fip_last_error());
	}
}

TEST_HARNESS_MAIN
