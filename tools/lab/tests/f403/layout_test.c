// SPDX-License-Identifier: GPL-2.0-or-later
/* What the seeds draw, and that each card speaks the layout that labctl prints. */
#include <search.h>

#include "bare_card.h"
#include "kselftest_harness.h"
#include "models/f403/layout.h"
#include "sim/clock.h"

#define MASTER		0x5b
#define MAX_BYTES	600

static size_t member_size;

static int compare_members(const void *a, const void *b)
{
	return memcmp(a, b, member_size);
}

/* Counts the different values that @size bytes at @offset take, among @count layouts. */
static size_t count_values(const struct layout *layouts, size_t count, size_t offset, size_t size,
			   bool (*wanted)(const struct layout *layout))
{
	size_t different = 0;
	void *tree = NULL;

	member_size = size;
	for (size_t i = 0; i < count; i++) {
		const void *member = (const char *)&layouts[i] + offset;

		if (wanted && !wanted(&layouts[i]))
			continue;
		if (tfind(member, &tree, compare_members))
			continue;
		tsearch(memcpy(malloc(size), member, size), &tree, compare_members);
		different++;
	}
	tdestroy(tree, free);
	return different;
}

#define EXPECT_VALUES(expected, member, wanted) \
	EXPECT_EQ(expected, count_values(layouts, SEEDS, offsetof(struct layout, member), \
					 sizeof(layouts->member), wanted))

static bool has_short_ack(const struct layout *layout)
{
	return layout->forms[FORM_ACK].length == 2 &&
	       layout->forms[FORM_ACK].fields[ACK_SEQUENCE].width == 2;
}

static bool has_long_ack(const struct layout *layout)
{
	return layout->forms[FORM_ACK].length == 3 &&
	       layout->forms[FORM_ACK].fields[ACK_SEQUENCE].width == 2;
}

static bool is_little(const struct layout *layout)
{
	return !layout->big_endian;
}

static bool counts_from_0(const struct layout *layout)
{
	return layout->selector == SELECT_FROM_0;
}

static bool counts_from_1(const struct layout *layout)
{
	return layout->selector == SELECT_FROM_1;
}

TEST(the_seeds_cover_every_candidate)
{
	enum { SEEDS = 60000 };
	struct layout *layouts = calloc(SEEDS, sizeof(*layouts));

	for (int seed = 0; seed < SEEDS; seed++)
		f403_layout_draw(&layouts[seed], seed);
	EXPECT_VALUES(2 * 192, crc, NULL);
	EXPECT_VALUES(2 * 204, forms[FORM_REQUEST], NULL);
	/* TYPE has the same place in both headers, which rules some acknowledges out. */
	EXPECT_VALUES(128, forms[FORM_ACK], has_short_ack);
	EXPECT_VALUES(864, forms[FORM_ACK], has_long_ack);
	EXPECT_VALUES(2, big_endian, NULL);
	EXPECT_VALUES(2, name_reversed, NULL);
	EXPECT_VALUES(2, absent_is_error, NULL);
	EXPECT_VALUES(2, clear_answers, NULL);
	EXPECT_VALUES(2, unused_bits_stick, NULL);
	EXPECT_VALUES(2, forms[FORM_CLEAR_INTERRUPT], NULL);
	EXPECT_VALUES(3, forms[FORM_VALUES], is_little);
	EXPECT_VALUES(3, forms[FORM_INPUTS], is_little);
	EXPECT_VALUES(3, forms[FORM_NUM_CHANNELS], is_little);
	EXPECT_VALUES(3, selector, NULL);
	EXPECT_VALUES(2, forms[FORM_WRITE], counts_from_0);
	EXPECT_VALUES(2, forms[FORM_WRITE], counts_from_1);
	/* The orders of the fields, times three packings. */
	EXPECT_VALUES(2 * 3, forms[FORM_ERRORS], is_little);
	EXPECT_VALUES(12 * 3, forms[FORM_CLEAR_ERROR], is_little);
	EXPECT_VALUES(6 * 3, forms[FORM_CHANNEL_ERRORS], is_little);
	EXPECT_VALUES(3, forms[FORM_SUPPLY], is_little);
	EXPECT_VALUES(6, forms[FORM_EVENTS], NULL);
	for (int i = 0; i < FORM_MAX_FIELDS; i++) {
		EXPECT_VALUES(i < CONFIG_CURRENT_PERIOD ? 240 : 2 * 239,
			      forms[FORM_CONFIG].fields[i], NULL);
		EXPECT_VALUES(112, forms[FORM_STATUS].fields[i], NULL);
	}
	free(layouts);
}

TEST(a_seed_gives_one_layout_by_rig_and_by_labctl)
{
	struct bare_card *first = bare_card_new("layout = 4294967295");
	struct bare_card *second = bare_card_new("layout = 0");

	EXPECT_STRNE(bare_card_labctl(first, "layout"), bare_card_labctl(second, "layout"));
	EXPECT_STREQ("", bare_card_labctl(second, "set layout=0xffffffff"));
	EXPECT_STREQ("powerup", bare_card_labctl(second, "show 1 state"));
	EXPECT_STREQ(bare_card_labctl(first, "layout"), bare_card_labctl(second, "layout"));
	bare_card_free(first);
	bare_card_free(second);
}

TEST(a_bad_layout_is_refused)
{
	struct bare_card *card = bare_card_new("%s", "");

	EXPECT_EQ(NULL, bare_card_new("layout = 4294967296"));
	EXPECT_EQ(NULL, bare_card_new("layout = foreign-5"));
	EXPECT_EQ(NULL, bare_card_labctl(card, "set layout=7 fpga=none"));
	EXPECT_EQ(NULL, bare_card_labctl(card, "layout colour"));
	EXPECT_STREQ("0xb7dc", bare_card_labctl(card, "layout crc_check"));
	bare_card_free(card);
}

/* A master that knows of the layout only what labctl has printed. */
struct master {
	struct bare_card *card;
	char layout[4096];
	struct stp_crc crc;
	uint8_t payload[MAX_BYTES];	/* of the next request, and then of its answer */
	size_t length;
	bool interrupt;
};

static const char *text_of(const struct master *master, const char *name)
{
	char key[64];

	snprintf(key, sizeof(key), "\n%s ", name);
	return strstr(master->layout, key) + strlen(key);
}

static bool says(const struct master *master, const char *name, const char *value)
{
	const char *text = text_of(master, name);

	return !strncmp(text, value, strlen(value)) && text[strlen(value)] == '\n';
}

static unsigned int number_of(const struct master *master, const char *name)
{
	return strtoul(text_of(master, name), NULL, 0);
}

static void put(const struct master *master, uint8_t *bytes, const char *name, unsigned int value)
{
	for (char *text = (char *)text_of(master, name); *text != '\n'; value >>= 1) {
		unsigned int place = strtoul(text, &text, 10);

		bytes[place / 8] |= (value & 1) << place % 8;
	}
}

static unsigned int get(const struct master *master, const uint8_t *bytes, const char *name)
{
	unsigned int value = 0, bit = 0;

	for (char *text = (char *)text_of(master, name); *text != '\n'; bit++) {
		unsigned int place = strtoul(text, &text, 10);

		value |= (bytes[place / 8] >> place % 8 & 1) << bit;
	}
	return value;
}

static void learn(struct master *master)
{
	snprintf(master->layout, sizeof(master->layout), "\n%s\n",
		 bare_card_labctl(master->card, "layout"));
	for (int i = 0; i < CRC_CORES; i++) {
		if (says(master, "crc_core", f403_stp_crc_cores[i].core))
			master->crc = f403_stp_crc_cores[i];
	}
	master->crc.mirrors_input = number_of(master, "crc_mirrors_input");
	master->crc.mirrors_output = number_of(master, "crc_mirrors_output");
	master->crc.inverted = number_of(master, "crc_inverted");
	master->crc.low_byte_first = number_of(master, "crc_low_byte_first");
	master->crc.covers_beg = number_of(master, "crc_covers_beg");
	master->crc.covers_escapes = number_of(master, "crc_covers_escapes");
}

/* Returns ERR, or -1 if no answer to this request came. */
static int call(struct master *master, unsigned int instance, unsigned int function, size_t length)
{
	size_t header = number_of(master, "ack_length");
	uint8_t message[MAX_BYTES] = { 0 }, wire[MAX_BYTES];
	struct stp_message ack;
	uint16_t crc;

	put(master, message, "request_type", 1);
	put(master, message, "request_instance", instance);
	put(master, message, "request_function", function);
	put(master, message, "request_master", MASTER);
	put(master, message, "request_msgid", 1);
	memcpy(message + 3, master->payload, length);
	length += 3;
	crc = f403_stp_crc(&master->crc, message, length);
	bare_card_send(master->card, wire, f403_stp_encode(message, length, crc, wire));
	bare_card_wait(master->card, 50 * USEC);

	length = bare_card_receive(master->card, wire, sizeof(wire));
	if (!f403_stp_decode(&master->crc, wire, length, &ack) ||
	    get(master, ack.bytes, "ack_type") || get(master, ack.bytes, "ack_master") != MASTER ||
	    get(master, ack.bytes, "ack_msgid") != 1)
		return -1;
	master->interrupt = get(master, ack.bytes, "ack_interrupt");
	master->length = ack.length - header;
	memcpy(master->payload, ack.bytes + header, master->length);
	return get(master, ack.bytes, "ack_error");
}

/* The number of @size bytes at @offset in the answer. */
static uint32_t number_at(const struct master *master, size_t offset, size_t size)
{
	bool big = says(master, "byte_order", "big");
	uint32_t value = 0;

	for (size_t i = 0; i < size; i++)
		value = value << 8 | master->payload[offset + (big ? i : size - 1 - i)];
	return value;
}

#define CALL(instance, function, length) \
	ASSERT_EQ(0, call(master, instance, function, length))
#define BLANK()			memset(master->payload, 0, sizeof(master->payload))
#define PUT(name, value)	put(master, master->payload, name, value)
#define WRITE(function)		CALL(1, function, number_of(master, "fn" #function "_length"))
#define READ(function, length_name) ({ \
	CALL(1, function, 0); \
	ASSERT_EQ(number_of(master, length_name), master->length); \
})
#define ASSERT_FIELD(expected, name)	ASSERT_EQ(expected, get(master, master->payload, name))
#define ASSERT_LAB(expected, arguments) \
	ASSERT_STREQ(expected, bare_card_labctl(master->card, arguments))

static void check_identity(struct __test_metadata *_metadata, struct master *master)
{
	bool reversed = number_of(master, "name_reversed");

	CALL(0, 0, 0);
	CALL(0, 7, 0);
	ASSERT_EQ(0xabd, number_at(master, 0, 3));
	ASSERT_EQ(0, memcmp(master->payload + 4, reversed ? "100CI00-304F" : "F403-00IC001", 12));
	ASSERT_EQ(0x3f, number_at(master, 0x14, 4));
	ASSERT_EQ(0x0f, number_at(master, 0x20, 4));
	ASSERT_EQ(5, number_at(master, 0x60, 4));
	ASSERT_EQ(99, number_at(master, 0x78, 2));
	ASSERT_EQ(0x100, number_at(master, 0x7c, 2));
	if (says(master, "absent_instance", "error")) {
		ASSERT_EQ(7, call(master, 6, 8, 0));
	} else {
		CALL(6, 8, 0);
		ASSERT_EQ(0x3f, number_at(master, 0, 2));
	}
}

static void check_configuration(struct __test_metadata *_metadata, struct master *master)
{
	unsigned int ones = 0;

	CALL(1, 0, 0);
	memset(master->payload, 0xff, 256);
	CALL(1, 2, 256);
	CALL(1, 3, 0);
	for (int i = 0; i < 256; i++)
		ones += __builtin_popcount(master->payload[i]);
	ASSERT_EQ(32 + (says(master, "unused_config_bits", "stick") ? 8 * 240 : 52), ones);

	BLANK();
	PUT("config_direction", 0x7);
	PUT("config_values", 0x1);
	PUT("config_compare", 0x2);
	PUT("config_current_mode", 0x80);
	PUT("config_current_period", 0x3000);
	PUT("config_watchdog", 0x0200);
	CALL(1, 2, 256);
	CALL(1, 1, 0);
	ASSERT_LAB("1 0 0 0", "switch 1");
	ASSERT_LAB("pulsed", "show 1.4 current");
	ASSERT_LAB("70", "show 1.4 current_hz");
	ASSERT_LAB("16", "show 1.3 watchdog_ms");
}

static void check_values(struct __test_metadata *_metadata, struct master *master)
{
	bool by_mask = says(master, "fn37_selector", "mask");

	BLANK();
	PUT("fn37_channel", by_mask ? 0x4 : 2 + says(master, "fn37_selector", "from-1"));
	PUT("fn37_value", by_mask ? 0xe : 1);
	WRITE(37);
	ASSERT_LAB("1 0 1 0", "switch 1");
	BLANK();
	PUT("fn32_values", 0x9);
	ASSERT_EQ(6, call(master, 1, 32, number_of(master, "fn32_length") + 1));
	WRITE(32);
	READ(33, "fn32_length");
	ASSERT_FIELD(0x9, "fn32_values");
	bare_card_wait(master->card, MSEC);
	READ(34, "fn34_length");
	ASSERT_FIELD(0x1, "fn34_inputs");
	ASSERT_TRUE(master->interrupt);
	READ(39, "fn39_length");
	ASSERT_FIELD(4, "fn39_count");
}

static void check_faults(struct __test_metadata *_metadata, struct master *master)
{
	ASSERT_LAB("", "fault 1.1 overload");
	ASSERT_LAB("", "drive 1.2=1");
	ASSERT_LAB("", "fault 1 5v");
	ASSERT_LAB("", "supply 1 48");
	bare_card_wait(master->card, 20 * MSEC);

	READ(128, "fn128_length");
	ASSERT_FIELD(0x1, "fn128_overload");
	ASSERT_FIELD(0x2, "fn128_comparison");
	ASSERT_FIELD(0x4, "fn128_watchdog");
	READ(35, "fn35_length");
	ASSERT_FIELD(0x7, "fn35_channels");
	ASSERT_FIELD(0x8, "fn35_supply");
	READ(130, "fn130_length");
	ASSERT_FIELD(0x8, "fn130_supply");
	ASSERT_FIELD(1, "fn130_over_35v");
	CALL(1, 7, 0);
	ASSERT_FIELD(0x2, "status_inputs");
	ASSERT_FIELD(0x1, "status_overload");
	ASSERT_FIELD(0x2, "status_comparison");
	ASSERT_FIELD(0x4, "status_watchdog");
	ASSERT_FIELD(0x08, "status_supply_latch");
	ASSERT_FIELD(0x18, "status_supply_live");

	ASSERT_LAB("", "mend");
	BLANK();
	PUT("fn36_overload", 0x1);
	PUT("fn36_comparison", 0x2);
	PUT("fn36_watchdog", 0x4);
	PUT("fn36_supply", 0x8);
	WRITE(36);
	READ(35, "fn35_length");
	ASSERT_FIELD(0, "fn35_channels");
	ASSERT_FIELD(0, "fn35_supply");
}

static void check_events(struct __test_metadata *_metadata, struct master *master)
{
	CALL(1, 6, 0);
	ASSERT_EQ(0x3 << number_of(master, "event_input") |
		  0x7 << number_of(master, "event_fault") |
		  0x8 << number_of(master, "event_supply"), number_at(master, 0, 4));
	WRITE(9);
	ASSERT_EQ(number_of(master, "fn9_answer_length"), master->length);
	ASSERT_FALSE(master->interrupt);
}

TEST(each_card_speaks_the_layout_that_it_prints)
{
	struct master master = { .card = bare_card_new("allow = reserved-bits") };

	/* The first round has the released layout. */
	for (int seed = 0; seed <= 300; seed++) {
		learn(&master);
		check_identity(_metadata, &master);
		check_configuration(_metadata, &master);
		check_values(_metadata, &master);
		check_faults(_metadata, &master);
		check_events(_metadata, &master);
		bare_card_labctl(master.card, "drive all=0");
		bare_card_labctl(master.card, "supply all 24");
		bare_card_labctl(master.card, "set layout=%d", seed);
		bare_card_wait(master.card, 10 * MSEC);
	}
	bare_card_free(master.card);
}

TEST(harm_is_a_closure_new_defaults_or_a_word_to_the_flash)
{
	struct bare_card *card = bare_card_new("layout = 5");
	struct master master = { .card = card };

	learn(&master);
	EXPECT_EQ(0, call(&master, 5, 8, 0));
	EXPECT_EQ(0, call(&master, 1, 0, 0));
	EXPECT_EQ(0, bare_card_harm(card));
	EXPECT_EQ(0, call(&master, 1, 4, 256));
	EXPECT_EQ(1, bare_card_harm(card));
	EXPECT_STREQ("", bare_card_labctl(card, "seize 2 outputs=1 closed=1"));
	EXPECT_EQ(2, bare_card_harm(card));

	EXPECT_EQ(4, call(&master, 5, 37, 2));
	EXPECT_EQ(0, call(&master, 5, 0, 0));
	EXPECT_STREQ("valid", bare_card_labctl(card, "flash show user"));
	EXPECT_EQ(0, call(&master, 5, 37, 2));
	bare_card_wait(card, 20 * MSEC);
	EXPECT_STREQ("none", bare_card_labctl(card, "flash show user"));
	EXPECT_EQ(3, bare_card_counter(card, "flash_requests"));
	EXPECT_EQ(6, bare_card_harm(card));
	bare_card_free(card);
}

TEST_HARNESS_MAIN
