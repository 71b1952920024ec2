// SPDX-License-Identifier: GPL-2.0-or-later
/* The verb that gives the wire format away, so that a test can check what a program has learned. */
#include "commands.h"
#include "listing.h"

static const char *const selectors[] = { "from-0", "from-1", "mask" };

/* A form without a name for its @length always has the same. */
static const struct {
	const char *length;
	const char *fields[FORM_MAX_FIELDS];
} names[NUM_FORMS] = {
	[FORM_REQUEST] = { NULL, { "request_type", "request_instance", "request_function",
				   "request_master", "request_msgid" } },
	[FORM_ACK] = { "ack_length", { "ack_type", "ack_error", "ack_interrupt", "ack_master",
				       "ack_msgid" } },
	[FORM_CLEAR_INTERRUPT] = { "fn9_length" },
	[FORM_VALUES] = { "fn32_length", { "fn32_values" } },
	[FORM_INPUTS] = { "fn34_length", { "fn34_inputs" } },
	[FORM_ERRORS] = { "fn35_length", { "fn35_channels", "fn35_supply" } },
	[FORM_CLEAR_ERROR] = { "fn36_length", { "fn36_overload", "fn36_comparison",
						"fn36_watchdog", "fn36_supply" } },
	[FORM_WRITE] = { "fn37_length", { "fn37_channel", "fn37_value" } },
	[FORM_NUM_CHANNELS] = { "fn39_length", { "fn39_count" } },
	[FORM_CHANNEL_ERRORS] = { "fn128_length", { "fn128_overload", "fn128_comparison",
						    "fn128_watchdog" } },
	[FORM_SUPPLY] = { "fn130_length", { "fn130_supply", "fn130_over_35v" } },
	[FORM_EVENTS] = { NULL, { "event_input", "event_fault", "event_supply" } },
	[FORM_CONFIG] = { NULL, { "config_values", "config_direction", "config_compare",
				  "config_current_mode", "config_current_period",
				  "config_watchdog" } },
	[FORM_STATUS] = { NULL, { "status_overload", "status_comparison", "status_watchdog",
				  "status_inputs", "status_supply_latch", "status_supply_live" } },
};

static void list_field(struct listing *listing, const char *name, const struct field *field)
{
	char text[FIELD_MAX_WIDTH * sizeof(" 65535")] = "";
	size_t length = 0;

	for (unsigned int i = 0; i < field->width; i++)
		length += snprintf(text + length, sizeof(text) - length, i ? " %u" : "%u",
				   field->places[i]);
	list_text(listing, name, text);
}

static void list_crc(struct listing *listing, const struct stp_crc *crc)
{
	char text[8];

	list_text(listing, "crc_core", crc->core);
	snprintf(text, sizeof(text), "0x%04x", crc->polynomial);
	list_text(listing, "crc_polynomial", text);
	list_flag(listing, "crc_mirrors_input", crc->mirrors_input);
	list_flag(listing, "crc_mirrors_output", crc->mirrors_output);
	list_flag(listing, "crc_inverted", crc->inverted);
	list_flag(listing, "crc_low_byte_first", crc->low_byte_first);
	list_flag(listing, "crc_covers_beg", crc->covers_beg);
	list_flag(listing, "crc_covers_escapes", crc->covers_escapes);
	snprintf(text, sizeof(text), "0x%04x", f403_stp_crc(crc, (const uint8_t *)"123456789", 9));
	list_text(listing, "crc_check", text);
}

int f403_cmd_layout(struct part *part, struct call *call)
{
	struct listing listing = { .call = call, .wanted = call->argc ? call->argv[0] : NULL };
	const struct dsfi2 *dsfi2 = &f403_of(part)->dsfi2;
	const struct layout *layout = &dsfi2->layout;

	list_crc(&listing, &layout->crc);
	list_text(&listing, "byte_order", layout->big_endian ? "big" : "little");
	list_flag(&listing, "name_reversed", layout->name_reversed);
	list_text(&listing, "absent_instance", layout->absent_is_error ? "error" : "device");
	list_text(&listing, "unused_config_bits", layout->unused_bits_stick ? "stick" : "zero");
	list_number(&listing, "fn9_answer_length", f403_dsfi2_clear_answers(dsfi2) ? 4 : 0);
	list_text(&listing, "fn37_selector", selectors[layout->selector]);
	for (int name = 0; name < NUM_FORMS; name++) {
		const struct form *form = &layout->forms[name];

		if (names[name].length)
			list_number(&listing, names[name].length, form->length);
		for (int i = 0; i < FORM_MAX_FIELDS && names[name].fields[i]; i++)
			list_field(&listing, names[name].fields[i], &form->fields[i]);
	}
	return end_listing(&listing);
}
