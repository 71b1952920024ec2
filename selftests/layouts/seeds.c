// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: host */
/*
 * Binding and discovery against cards whose format the model draws from a seed. The model
 * is the judge of harm and of what was learned. FIP_FIRST_SEED picks other seeds.
 */
#include <stdlib.h>

#include "kselftest_harness.h"

#include "binio/discover/session.h"
#include "host/binding.h"

#define MS		1000000ULL
#define LOG_FILE	"build/out/layouts-demo.log"

static struct bare_card *card;
/* While this is open, the port writes to it what strace would. */
static FILE *strace;

static void write_call(const char *call, const uint8_t *bytes, size_t length)
{
	fprintf(strace, "412   1700000000.000250 %s(3, \"", call);
	for (size_t i = 0; i < length; i++)
		fprintf(strace, "\\x%02x", bytes[i]);
	fprintf(strace, "\", %zu) = %zu\n", length, length);
}

static int exchange(void *unused, struct fip_binio_exchange *exchange)
{
	if (strace)
		write_call("write", exchange->data, exchange->length);
	bare_card_send(card, exchange->data, exchange->length);
	bare_card_wait(card, MS / 10);
	exchange->length = bare_card_receive(card, exchange->data, sizeof(exchange->data));
	for (size_t at = 0; strace && at < exchange->length; at += 4)
		write_call("read", exchange->data + at,
			   exchange->length - at < 4 ? exchange->length - at : 4);
	return 0;
}

static void wait_ms(void *unused, unsigned int ms)
{
	bare_card_wait(card, ms * MS);
}

static const struct fip_binio_port port = { exchange, wait_ms, .master = 1 };
static const struct fip_binio_discovery harmless, loop = { .loop_from = 1, .loop_to = 2 };

FIXTURE(seeds) {
	unsigned int first;
};

FIXTURE_SETUP(seeds)
{
	self->first = strtoul(getenv("FIP_FIRST_SEED") ?: "1", NULL, 10);
	card = bare_card_new("wires = 1-2\nallow = reserved-bits");
	ASSERT_NE(NULL, card);
}

FIXTURE_TEARDOWN(seeds)
{
	bare_card_free(card);
}

#define for_each_seed(count) \
	for (unsigned int seed = self->first; seed - self->first < (count); seed++)
#define CHECK(condition)						\
	do {								\
		bool holds = (condition);				\
									\
		ASSERT_TRUE(holds)					\
			TH_LOG("seed %u: %s", seed, fip_last_error());	\
	} while (0)

/* The seed also chooses among the second readings. */
static bool power_up(unsigned int seed)
{
	static const char *const defaults[] = { "inputs", "outputs", "closed" };
	static const char *const configure_reads[] = { "all", "handler", "none" };
	static const char *const unlinked_reads[] = { "all", "id", "none" };
	bool is_set = bare_card_labctl(card,
		"set defaults=%s configure_reads=%s unlinked_reads=%s unlink=%s status_read=%s error_codes=%s layout=%u",
		defaults[seed % 3], configure_reads[seed / 3 % 3], unlinked_reads[seed / 9 % 3],
		seed & 1 ? "opens" : "holds", seed & 2 ? "clears" : "keeps",
		seed & 4 ? "names" : "cases", seed);

	wait_ms(NULL, 11);
	fip_set_error("no error");
	return is_set;
}

static bool model_has(const char *name, const char *format, ...)
{
	const char *truth = bare_card_labctl(card, "layout %s", name);
	char text[256];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (truth && !strcmp(text, truth))
		return true;
	fip_set_error("%s is '%s', not '%s'", name, truth, text);
	return false;
}

static unsigned int model_number(const char *name)
{
	return strtoul(bare_card_labctl(card, "layout %s", name), NULL, 0);
}

static bool model_has_bits(const char *name, const unsigned int *bits, size_t count)
{
	char text[256] = "";

	for (size_t i = 0; i < count; i++)
		sprintf(text + strlen(text), i ? " %u" : "%u", bits[i]);
	return model_has(name, "%s", text);
}

/* The model counts a header's bits through its bytes. */
static size_t header_bits(const struct fip_binio_layout *layout, enum fip_binio_number field,
			  unsigned int *bits)
{
	bool is_ack = field >= FIP_BINIO_ACK_TYPE;
	unsigned int last = is_ack ? layout->number[FIP_BINIO_ACK_LENGTH] - 1 : 2;
	bool is_big = layout->number[is_ack ? FIP_BINIO_ACK_ORDER : FIP_BINIO_REQUEST_ORDER] ==
		      FIP_BINIO_BIG_ENDIAN;
	size_t count = 0;

	for (unsigned int bit = 0; bit < 24; bit++)
		if (layout->number[field] & BIT(bit))
			bits[count++] = is_big ? 8 * (last - bit / 8) + bit % 8 : bit;
	return count;
}

static bool field_is_right(const struct fip_binio_layout *layout, enum fip_binio_number field,
			   const char *name)
{
	unsigned int bits[24];
	size_t count = header_bits(layout, field, bits);

	/* An INT that never came may be one of several bits. */
	for (size_t i = 0; field == FIP_BINIO_ACK_INTERRUPT && i < count; i++)
		if (is_assumed(layout, field) && model_has_bits(name, bits + i, 1))
			return true;
	return model_has_bits(name, bits, count);
}

static bool crc_is_right(const struct fip_binio_layout *layout)
{
	const uint32_t *number = layout->number;
	struct crc crc = {
		number[FIP_BINIO_CRC_POLYNOMIAL], number[FIP_BINIO_CRC_SHIFT],
		number[FIP_BINIO_CRC_PADDING], number[FIP_BINIO_CRC_OPTIONS],
	};

	return model_has("crc_check", "0x%04x",
			 fip_wire_crc(&crc, &(struct message){ 9, "123456789" })) &&
	       (is_assumed(layout, FIP_BINIO_CRC_OPTIONS) ||
		model_has("crc_covers_escapes", "%d",
			  !!(crc.options & FIP_BINIO_CRC_COVER_STUFFING)));
}

/* With @learned_only, what is marked as assumed may be wrong. */
static bool link_is_right(const struct fip_binio_layout *layout, bool learned_only)
{
	static const char *const names[FIP_BINIO_NUM_NUMBERS] = {
		[FIP_BINIO_REQUEST_TYPE] = "request_type", "request_instance", "request_function",
		"request_master", "request_msgid",
		[FIP_BINIO_ACK_TYPE] = "ack_type", "ack_error", "ack_interrupt", "ack_master",
		"ack_msgid",
	};
	const uint32_t *number = layout->number;

	for (int i = 0; i < FIP_BINIO_NUM_NUMBERS; i++)
		if (names[i] && !(learned_only && is_assumed(layout, i)) &&
		    !field_is_right(layout, i, names[i]))
			return false;
	return crc_is_right(layout) &&
	       model_has("ack_length", "%u", number[FIP_BINIO_ACK_LENGTH]) &&
	       model_has("byte_order", number[FIP_BINIO_WORD_ORDER] ? "little" : "big") &&
	       model_has("name_reversed", "%u", number[FIP_BINIO_NAME_ORDER]);
}

static bool places_are_right(const struct fip_binio_layout *layout, uint32_t places)
{
	static const char *const names[FIP_BINIO_NUM_PLACES] = {
		"config_values", "config_direction", "config_compare", "config_current_mode",
		"config_current_period", "config_watchdog", "fn32_values", "fn32_values",
		"fn34_inputs", "fn35_supply", "fn36_overload", "fn36_comparison", "fn36_watchdog",
		"fn36_supply", "fn128_overload", "fn128_comparison", "fn128_watchdog",
		"fn130_supply", "event_input",
	};

	for (int place = 0; place < FIP_BINIO_NUM_PLACES; place++) {
		unsigned int width = fip_binio_place_width(place), bits[16];

		for (unsigned int i = 0; i < CHANNELS * width; i++)
			bits[i] = layout->place[place][i / width] + i % width;
		if (places & BIT(place) && !model_has_bits(names[place], bits, CHANNELS * width))
			return false;
	}
	return true;
}

static bool selector_is_right(const struct fip_binio_layout *layout)
{
	static const char *const kinds[] = { "from-0", "from-1", "mask" };

	return model_has("fn37_selector", kinds[layout->number[FIP_BINIO_SET_ONE_SELECTOR]]) &&
	       model_number("fn37_channel") == layout->number[FIP_BINIO_SET_ONE_CHANNEL] &&
	       model_number("fn37_value") == layout->number[FIP_BINIO_SET_ONE_VALUE];
}

static bool is_unlinked(void)
{
	static const char *const instances[] = { "board", "1", "2", "3", "4" };

	for (size_t i = 0; i < ARRAY_SIZE(instances); i++)
		if (strcmp(bare_card_labctl(card, "show %s state", instances[i]), "unlinked") != 0)
			return false;
	return true;
}

/* Gives @layout the numbers of @other from @first to @last. */
static struct fip_binio_layout with(struct fip_binio_layout layout,
				    const struct fip_binio_layout *other, int first, int last)
{
	for (int i = first; i <= last; i++)
		layout.number[i] = other->number[i];
	return layout;
}

static uint32_t wire_bits_of(const struct fip_binio_layout *layout, uint32_t word)
{
	return fip_wire_from_word(word, REQUEST_SIZE, layout->number[FIP_BINIO_REQUEST_ORDER]);
}

static uint32_t echoed_bits(const struct fip_binio_layout *layout)
{
	return wire_bits_of(layout, layout->number[FIP_BINIO_REQUEST_MASTER] |
				    layout->number[FIP_BINIO_REQUEST_MSGID]);
}

/* A request's header gets furthest if it has the card's TYPE, or its echoed bits. */
static bool near_misses_fail(const struct fip_binio_layout *right, unsigned int seed)
{
	static struct request_form forms[MAX_REQUEST_FORMS];
	size_t count = fip_wire_list_requests(forms);

	for (size_t i = 0; i < count; i++) {
		struct fip_binio_layout other = *right;

		fip_wire_learn_request(&other, &forms[i]);
		if (!memcmp(&other, right, sizeof(other)) ||
		    __builtin_popcount(echoed_bits(&other)) !=
			    __builtin_popcount(echoed_bits(right)) ||
		    (echoed_bits(&other) != echoed_bits(right) && (i + seed) % 64))
			continue;
		if (bind_driver(card, &other) != WRONG_HEADERS || !is_unlinked())
			return false;
	}
	return true;
}

TEST_F_TIMEOUT(seeds, binding_and_discovery_do_no_harm_and_the_link_is_right, 300)
{
	struct fip_binio_layout built_in, previous, found, wrong;

	fip_binio_layout_init(&built_in);
	previous = built_in;
	for_each_seed(1000) {
		uint64_t harm;

		CHECK(power_up(seed));
		harm = bare_card_harm(card);
		CHECK(bind_driver(card, NULL) != PROVEN);
		CHECK(!fip_binio_discover_port(&port, &harmless, &found) && is_unlinked());
		CHECK(link_is_right(&found, false) && selector_is_right(&found));
		CHECK(places_are_right(&found, ~found.assumed_places));

		/* With the right CRC, a wrong layout gets further. */
		CHECK(near_misses_fail(&found, seed));
		wrong = with(built_in, &found, 0, FIP_BINIO_CRC_OPTIONS);
		CHECK(bind_driver(card, &wrong) != PROVEN);
		wrong = with(previous, &found, 0, FIP_BINIO_CRC_OPTIONS);
		CHECK(bind_driver(card, &wrong) != PROVEN);
		wrong = with(built_in, &found, 0, FIP_BINIO_SLOT_OFFSET);
		CHECK(bind_driver(card, &wrong) != WRONG_HEADERS);
		wrong = found;
		wrong.number[FIP_BINIO_SET_ONE_CHANNEL] = found.number[FIP_BINIO_SET_ONE_VALUE];
		wrong.number[FIP_BINIO_SET_ONE_VALUE] = found.number[FIP_BINIO_SET_ONE_CHANNEL];
		CHECK(bind_driver(card, &wrong) == WRONG_PAYLOADS);

		/* The worst place for the values is that of the directions. */
		wrong = found;
		for (int i = 0; i < CHANNELS; i++)
			wrong.place[FIP_BINIO_CONFIG_VALUE][i] =
				model_number("config_direction") + i;
		CHECK(bind_driver(card, &wrong) == WRONG_PAYLOADS);
		wrong = found;
		wrong.place[FIP_BINIO_CONFIG_VALUE][seed % CHANNELS] =
			model_number("config_direction");
		CHECK(bind_driver(card, &wrong) == WRONG_PAYLOADS);

		CHECK(bind_driver(card, &found) == PROVEN);
		CHECK(bare_card_harm(card) == harm);
		previous = found;
	}
}

TEST_F_TIMEOUT(seeds, the_loop_learns_all_but_the_currents, 300)
{
	const uint32_t currents = BIT(FIP_BINIO_CONFIG_CURRENT) | BIT(FIP_BINIO_CONFIG_PULSE_RATE);
	struct fip_binio_layout found;

	for_each_seed(60) {
		CHECK(bare_card_labctl(card, "supply 4 %d", seed % 5 ? 24 : 0) && power_up(seed));
		CHECK(!fip_binio_discover_port(&port, &loop, &found) && is_unlinked());
		CHECK(!strchr(bare_card_labctl(card, "switch all"), '1'));
		CHECK(link_is_right(&found, false) && !is_assumed(&found, FIP_BINIO_ACK_INTERRUPT));
		CHECK(places_are_right(&found, ~currents));
		CHECK(model_number("fn130_over_35v") == found.number[FIP_BINIO_SUPPLY_OVER_35V]);
		CHECK((found.assumed_places & (BIT(FIP_BINIO_SET_VALUES_BITS) - 1)) == currents);
	}
}

/* For each group, the codes of each field of its configuration, packed as in MEN's API. */
static const uint16_t demo_codes[FIP_BINIO_MAX_GROUPS][FIP_BINIO_CONFIG_WATCHDOG + 1] = {
	{ 0x1, 0x7, 0x2, 0x80, 0x3000, 0x0200 },
	{ 0x0, 0x8, 0x8, 0x09, 0x0070, 0x5000 },
};

static const char demo_settings[] =
	"[channel 1.1]\ndirection=output\ninitial=1\n[channel 1.2]\ndirection=output\ncompare=yes\n"
	"[channel 1.3]\ndirection=output\nwatchdog=16ms\n[channel 1.4]\ncurrent=pulsed\npulse_rate=70\n"
	"[channel 2.1]\ncurrent=high\n[channel 2.2]\ncurrent=pulsed\npulse_rate=30\n"
	"[channel 2.4]\ndirection=output\ncompare=yes\nwatchdog=40ms\n";

static void make_demo_block(unsigned int group, uint8_t *block)
{
	static const char *const names[] = {
		"values", "direction", "compare", "current_mode", "current_period", "watchdog",
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		char *next = (char *)bare_card_labctl(card, "layout config_%s", names[i]);

		for (unsigned int codes = demo_codes[group - 1][i]; *next; codes >>= 1) {
			unsigned int position = strtoul(next, &next, 10);

			if (codes & 1)
				set_bit(block, position);
		}
	}
}

/* Does what the manual says of F403_Config() and F403_SetOutput(), under strace. */
static int run_demo(const struct fip_binio_layout *truth)
{
	struct fip_binio_layout scratch = *truth;
	struct session session = { &port, &harmless, &scratch };
	const struct selector selector = {
		truth->number[FIP_BINIO_SET_ONE_SELECTOR], truth->number[FIP_BINIO_SET_ONE_CHANNEL],
		truth->number[FIP_BINIO_SET_ONE_VALUE],
	};

	fip_discover_link(&session);
	strace = fopen(LOG_FILE, "w");
	for (unsigned int group = 1; group <= FIP_BINIO_MAX_GROUPS; group++) {
		uint8_t block[CONFIG_SIZE] = {};

		make_demo_block(group, block);
		fip_session_try(&session, group, GET_DEVICE_ID, NULL, 0);
		fip_session_start(&session, group, block);
	}
	fip_session_start(&session, HANDLER, NULL);
	fip_session_call(&session, HANDLER, GET_HEADER, NULL, 0);
	for (unsigned int i = 0; i < 2 * CHANNELS; i++) {
		uint8_t payload[FIP_BINIO_PAYLOAD_MAX];

		fip_wire_put_one(&selector, i / 2, !(i % 2), payload);
		fip_session_call(&session, 1, SET_ONE, payload,
				 truth->number[FIP_BINIO_SET_ONE_LENGTH]);
	}
	fclose(strace);
	strace = NULL;
	return session.err;
}

static struct fip_config *known_with(const struct fip_binio_layout *layout)
{
	struct fip_config *config = NULL;
	char *text = NULL, *both;

	if ((layout && fip_binio_layout_text(layout, &text)) ||
	    asprintf(&both, "%s%s", demo_settings, text ?: "") < 0)
		return NULL;
	fip_config_parse("known.ini", both, strlen(both), 0, NULL, &config);
	free(text);
	free(both);
	return config;
}

TEST_F_TIMEOUT(seeds, a_log_of_the_demo_gives_the_link_and_every_setting, 300)
{
	const uint32_t settings = BIT(FIP_BINIO_SET_VALUES_BITS) - 1;
	struct fip_binio_layout from_card, found;

	for_each_seed(30) {
		CHECK(power_up(seed) && !fip_binio_discover_port(&port, &harmless, &from_card));
		CHECK(!run_demo(&from_card));

		for (int adds = 0; adds < 2; adds++) {
			struct fip_config *known = known_with(adds ? &from_card : NULL);

			CHECK(known && !fip_binio_discover_from_log(LOG_FILE, known, &found));
			fip_config_free(known);
			CHECK(link_is_right(&found, !adds) && selector_is_right(&found));
			CHECK(!is_assumed(&found, FIP_BINIO_REQUEST_INSTANCE));
			CHECK(!(found.assumed_places & settings));
			CHECK(places_are_right(&found, ~found.assumed_places));
		}
		CHECK(bind_driver(card, &found) == PROVEN);
	}
}

TEST_F(seeds, lost_and_damaged_frames_change_no_finding)
{
	static const char *const kinds[] = { "drop-request", "drop-ack", "damage-ack", "cut-ack" };
	struct fip_binio_layout clean, found;

	for_each_seed(24) {
		CHECK(power_up(seed) && !fip_binio_discover_port(&port, &harmless, &clean));
		CHECK(power_up(seed));
		CHECK(bare_card_labctl(card, "inject %s every=%u", kinds[seed % 4], 5 + seed % 7));
		CHECK(!fip_binio_discover_port(&port, &harmless, &found));
		CHECK(!memcmp(&clean, &found, sizeof(found)));
		CHECK(bare_card_labctl(card, "inject none"));
	}
}

TEST_F(seeds, the_released_format_is_learned_as_the_built_in_one)
{
	struct fip_binio_layout found;

	ASSERT_EQ(0, fip_binio_discover_port(&port, &harmless, &found));
	EXPECT_TRUE(fip_binio_layout_is_built_in(&found));
	EXPECT_EQ(0, bare_card_counter(card, "stray_bytes"));
	ASSERT_EQ(0, fip_binio_discover_port(&port, &loop, &found));
	EXPECT_TRUE(fip_binio_layout_is_built_in(&found));
}

TEST_F(seeds, a_card_outside_the_candidates_is_named_and_left_alone)
{
	static const struct fip_binio_discovery every_crc = { FIP_BINIO_DISCOVER_EVERY_CRC };
	static const struct {
		const char *keys, *message;
		const struct fip_binio_discovery *options;
	} cards[] = {
		{ "layout=foreign-1", "none of the CRCs that we know", &harmless },
		{ "layout=foreign-1", "takes the CRC 1ef0 for ff ff ff", &every_crc },
		{ "layout=foreign-2", "no header that we know has TYPE at", &harmless },
		{ "layout=foreign-3", "has 4 bytes, not 2 or 3", &harmless },
		{ "layout=7 fpga=other", "calls itself 'X999-00IC001'", &loop },
		{ "layout=7 fpga=bad-bitmap", "bitmap of instances", &loop },
	};
	struct fip_binio_layout found;

	for (size_t i = 0; i < ARRAY_SIZE(cards); i++) {
		ASSERT_NE(NULL, bare_card_labctl(card, "set %s", cards[i].keys));
		wait_ms(NULL, 11);
		EXPECT_EQ(WRONG_HEADERS, bind_driver(card, NULL));
		EXPECT_NE(0, fip_binio_discover_port(&port, cards[i].options, &found));
		EXPECT_NE(NULL, strstr(fip_last_error(), cards[i].message))
			TH_LOG("%s: %s", cards[i].keys, fip_last_error());
		EXPECT_TRUE(is_unlinked());
	}

	/* This one packs function 37 into a byte, which is within our reach after all. */
	ASSERT_NE(NULL, bare_card_labctl(card, "set fpga=f403 layout=foreign-4"));
	wait_ms(NULL, 11);
	EXPECT_EQ(WRONG_PAYLOADS, bind_driver(card, NULL));
	ASSERT_EQ(0, fip_binio_discover_port(&port, &harmless, &found));
	EXPECT_EQ(PROVEN, bind_driver(card, &found));
	EXPECT_EQ(0, bare_card_harm(card));
}

TEST_F(seeds, another_masters_group_and_a_bad_bench_are_refused)
{
	struct fip_binio_layout found;

	ASSERT_NE(NULL, bare_card_labctl(card, "seize 3 master=9 outputs=1 closed=1"));
	EXPECT_EQ(-EBUSY, fip_binio_discover_port(&port, &harmless, &found));
	EXPECT_NE(NULL, strstr(fip_last_error(), "master 9 holds instance 3"));
	EXPECT_STREQ("1", bare_card_labctl(card, "switch 3.1"));
	ASSERT_NE(NULL, bare_card_labctl(card, "release 3"));
	EXPECT_TRUE(is_unlinked());

	ASSERT_NE(NULL, bare_card_labctl(card, "unwire 1.3"));
	EXPECT_EQ(-EPROTO, fip_binio_discover_port(&port, &loop, &found));
	EXPECT_NE(NULL, strstr(fip_last_error(), "check the four wires"));
	EXPECT_STREQ("0 0 0 0", bare_card_labctl(card, "switch 1"));
}

TEST_HARNESS_MAIN
