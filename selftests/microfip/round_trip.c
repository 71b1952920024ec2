// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/microfip/cards.rig */
/* Properties of configurations drawn at random, from a fixed seed. */
#include "stations.h"

#define ROUNDS		150

static unsigned short seed[3] = { 0x2024, 0x0f1b, 0x0001 };

static unsigned int below(unsigned int limit)
{
	return nrand48(seed) % limit;
}

#define PICK(...)							\
({									\
	static const char *const words_[] = { __VA_ARGS__ };		\
									\
	words_[below(ARRAY_SIZE(words_))];				\
})

/* Half of the keys are left to their defaults. */
#define MAYBE(out, ...)		(below(2) ? fprintf(out, __VA_ARGS__) : 0)

static void draw_network(FILE *out)
{
	static const unsigned int bit_ns[] = { 32000, 1000, 400 };
	unsigned int bit = bit_ns[below(3)];

	fprintf(out, "[network]\nspeed = %u\n", 1000000000 / bit);
	MAYBE(out, "framing = %s\n", PICK("iec", "nfc"));
	MAYBE(out, "turnaround = %uns\n", (10 + 10 * below(7)) * bit);
	MAYBE(out, "silence = %uns\n", (90 + 20 * below(7)) * bit);
	fputs("[microfip]\nchips = 4\n", out);
	MAYBE(out, "medium_restart = %s\n", PICK("timer", "presence", "never"));
	MAYBE(out, "port_filter = %s\n", PICK("0", "1ms", "4ms", "10ms"));
}

/* Returns the address. */
static unsigned int draw_station(FILE *out, bool messages)
{
	unsigned int address = below(256);

	fprintf(out, "[station]\nmessages = %d\n", messages);
	if (!MAYBE(out, "address = %x\n", address))
		address = 0x01;
	MAYBE(out, "segment = %x\n", below(128));
	MAYBE(out, "sync = %x\n", below(0x10000));
	MAYBE(out, "identification = %s\n", hex(ramp(below(256)), 8));
	MAYBE(out, "broadcasts = %d\n", messages && below(2));
	MAYBE(out, "acknowledge = %u\n", below(2));
	MAYBE(out, "retries = %u\n", below(2));
	return address;
}

static void draw_contents(FILE *out, const char *type, unsigned int index)
{
	fprintf(out, "[%s %s%u]\n", type, PICK("v", "Débit_", "valve.", "a-long-name-"), index);
	MAYBE(out, "format = %s\n", PICK("%2F", "%U%U%F", "%4u", "%8S"));
}

static void draw_variable(FILE *out, unsigned int number, unsigned int address,
			  const char *lifetime)
{
	unsigned int id = number == 7 && below(2) ? 0x2000 + below(0xe000) : number << 8 | address;

	draw_contents(out, "variable", number);
	fprintf(out, "id = %x\ndirection = %s\nlength = %u\n", id,
		number % 2 ? "consumed" : "produced", 8 + 8 * below(7));
	MAYBE(out, "period = %uus\n", 1 + below(3000000));
	MAYBE(out, "%s = %s\n", number % 2 ? "promptness" : "refreshment", lifetime);
}

static void draw_message(FILE *out, unsigned int index, unsigned int address, const char *mode)
{
	bool is_sent = mode && below(2);

	draw_contents(out, "message", index);
	fprintf(out, "direction = %s\n%s = %x\n%s = %x\n", is_sent ? "sent" : "received",
		is_sent ? "source" : "destination", (8 + below(8)) << 8 | address,
		is_sent ? "destination" : "source", below(0x1000));
	MAYBE(out, "%s_segment = %x\n", is_sent ? "destination" : "source", below(128));
	MAYBE(out, "length = %u\n", 8 + below(115));
	MAYBE(out, "acknowledge = %u\n", below(2));
	if (is_sent)
		fprintf(out, "mode = %s\n", mode);
	if (is_sent && *mode == 'p')
		MAYBE(out, "period = %ums\n", 1 + below(1000));
}

static char *draw_configuration(void)
{
	const char *refreshments[2] = { PICK("250ms", "never"), PICK("250ms", "never") };
	const char *promptnesses[2] = { PICK("50ms", "250ms", "1s", "5s"), PICK("50ms", "5s") };
	unsigned int address, first = below(8);
	bool messages = below(4);
	const char *mode = NULL;
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	draw_network(out);
	address = draw_station(out, messages);
	for (unsigned int i = 0; i < 8; i++) {
		unsigned int number = (first + 3 * i) % 8;

		if (!below(4))
			continue;
		draw_variable(out, number, address,
			      number % 2 ? promptnesses[number == 5] : refreshments[number == 6]);
		if (number == 6 && messages) {
			mode = PICK("periodic", "aperiodic");
			fprintf(out, "send_messages = %s\n", mode);
		}
	}
	for (unsigned int i = messages ? below(FIP_STATION_MAX_LABELS + 1) : 0; i; i--)
		draw_message(out, i, address, mode);
	fclose(out);
	return text;
}

STATION_TEST(what_is_shown_applies_to_the_same_configuration)
{
	static struct fip_station_config first, second;

	for (int round = 0; round < ROUNDS; round++) {
		char *drawn = draw_configuration(), *shown, *shown_again;

		ASSERT_EQ(0, apply(self->fip0, "%s", drawn))
			TH_LOG("%s in\n%s", fip_last_error(), drawn);
		ASSERT_OK(fip_station_get_config(self->fip0, &first));
		ASSERT_OK(fip_config_show(self->fip0, &shown));

		ASSERT_OK(apply(self->fip0, "[station]\n"));
		ASSERT_EQ(0, apply(self->fip0, "%s", shown))
			TH_LOG("%s in\n%s", fip_last_error(), shown);
		ASSERT_OK(fip_station_get_config(self->fip0, &second));
		ASSERT_EQ(0, memcmp(&first, &second, sizeof(first)))
			TH_LOG("\n%s\nwas shown as\n%s", drawn, shown);
		ASSERT_OK(fip_config_show(self->fip0, &shown_again));
		ASSERT_STREQ(shown, shown_again);
		free(shown_again);
		free(shown);
		free(drawn);
	}
}

/* The two work out in different ways whether variables fit into fip1's three chips. */
STATION_TEST(the_check_and_the_driver_agree_on_what_fits)
{
	struct fip_station_config config = {
		.bit_rate = 1000000, .turnaround_ns = 20000, .silence_ns = 150000,
		.line_driver = FIP_LINE_CREOL, .num_vars = 8,
	};
	int fitting = 0;

	for (int round = 0; round < ROUNDS; round++) {
		char text[1024] = "[microfip]\nchips = 3\n";
		struct fip_config *parsed = NULL;
		int error;

		for (int i = 0; i < 8; i++) {
			struct fip_var_config *var = &config.vars[i];

			var->id = i << 8 | 0x02;
			var->direction = i % 2 ? FIP_VAR_CONSUMED : FIP_VAR_PRODUCED;
			var->length = i % 2 ? 8 + 8 * below(3) : 48 + 8 * below(6);
			var->lifetime_ns = 250 * MSEC;
			snprintf(text + strlen(text), sizeof(text) - strlen(text),
				 "[variable v%d]\nid = %x\ndirection = %s\nlength = %u\n", i,
				 var->id, i % 2 ? "consumed" : "produced", var->length);
		}
		error = fip_config_parse("test", text, strlen(text), 0, NULL, &parsed);
		fip_config_free(parsed);
		ASSERT_EQ(error ? -ENOSPC : 0, fip_station_configure(self->fip1, &config))
			TH_LOG("%s", text);
		fitting += !error;
	}
	EXPECT_LT(ROUNDS / 10, fitting);
	EXPECT_GT(ROUNDS - ROUNDS / 10, fitting);
}

TEST_HARNESS_MAIN
