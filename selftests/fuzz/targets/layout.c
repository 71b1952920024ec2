// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The input is the body of a section [layout], and then a script of changes to the built-in
 * layout. libfip and the driver each check a layout, and must agree on every one.
 */
#include "layout.h"
#include "problems.h"

/* The buffers have just the size that the layout gives, so that ASan sees any access beyond. */
static void use(const struct fip_binio_layout *layout, struct input *input)
{
	u8 *block = take_bytes(input, DSFI2_CONFIG_SIZE), payload[FIP_BINIO_PAYLOAD_MAX];
	u8 *levels = take_bytes(input, layout->number[FIP_BINIO_LEVELS_LENGTH]);
	struct binio_setup setup, again;

	f403_layout_get_bits(layout, FIP_BINIO_LEVELS_BITS, levels);
	f403_layout_get_setup(layout, block, &setup);
	f403_layout_put_setup(layout, block, &setup, 0);
	f403_layout_get_setup(layout, block, &again);
	require(layout->assumed_places & BIT(FIP_BINIO_CONFIG_DIRECTION) ||
		setup.outputs == again.outputs);
	for (unsigned int i = 0; i < BINIO_CHANNELS; i++) {
		f403_layout_put_one(layout, payload, i, true);
		require(f403_layout_get_selected(layout, payload) == BIT(i));
	}
	free(block);
	free(levels);
}

/* Returns whether libfip takes the text, and then gives its layout. */
static bool parse(const char *text, struct fip_binio_layout *layout)
{
	struct fip_problems *problems = new_problems();
	struct fip_config *config = NULL;
	size_t size = strlen(text);

	check_problems(problems, fip_config_parse("fuzz.ini", text, size, 0, problems, &config),
		       size);
	if (config)
		*layout = *fip_config_binio_layout(config);
	fip_config_free(config);
	return config;
}

static void check_agreement(const struct fip_binio_layout *layout, struct input *input)
{
	struct fip_binio_layout again;
	bool survives;
	char *text;

	require(!fip_binio_layout_text(layout, &text));
	survives = parse(text, &again) && !memcmp(layout, &again, sizeof(again));
	if (survives == !!f403_layout_check(layout) && layout->number[FIP_BINIO_FAULT_FLAGS])
		property_failed(text, 0, "the driver and libfip agree on this");
	if (survives)
		use(layout, input);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };
	char *body = take_string(&input), *text;
	struct fip_binio_layout layout;

	require(asprintf(&text, "[layout]\n%s", body) > 0);
	if (parse(text, &layout)) {
		require(!f403_layout_check(&layout));
		require(*body || !memcmp(&layout, &f403_built_in_layout, sizeof(layout)));
	} else {
		layout = f403_built_in_layout;
	}
	free(text);
	free(body);

	for (int changes = take_u8(&input) % 4; changes; changes--) {
		unsigned int index = take_u8(&input), value = take_u16(&input);

		if (index < FIP_BINIO_NUM_NUMBERS)
			layout.number[index] = value << take_u8(&input) % 16;
		else
			layout.place[index / 4 % FIP_BINIO_NUM_PLACES][index % 4] = value;
	}
	check_agreement(&layout, &input);
	return 0;
}
