// SPDX-License-Identifier: GPL-2.0-or-later
/* "labctl NAME flash ...". Each action finds its own name in argv[0]. */
#include <stdlib.h>
#include <string.h>

#include "commands.h"

#define DEFAULT_PAYLOAD_SIZE	4096

static int make_image(struct f403 *f403, struct call *call)
{
	struct image_recipe recipe = { DEFAULT_PAYLOAD_SIZE, 1, USER_IMAGE_OFFSET, IMAGE_BOARD };
	const struct setting settings[] = {
		{ "size", AS_NUMBER, &recipe.size, .min = 4, .max = M25P32_SIZE },
		{ "seed", AS_NUMBER, &recipe.seed, .max = UINT32_MAX },
		{ "board", AS_TEXT, .text = &recipe.board },
		{ "offset", AS_NUMBER, &recipe.offset, .max = UINT32_MAX },
		{ }
	};
	uint8_t *image;
	int status;

	if (!call_parse_settings(call, 2, settings))
		return CALL_BAD_USAGE;
	if (recipe.size % 4)
		return call_bad_usage(call, "size: not a multiple of 4");
	if (strlen(recipe.board) > IMAGE_BOARD_SIZE)
		return call_bad_usage(call, "board: longer than %d characters", IMAGE_BOARD_SIZE);

	image = malloc(IMAGE_HEADER_SIZE + recipe.size);
	if (!image)
		return call_fail(call, "out of memory");
	f403_image_make(image, &recipe);
	status = call_write_file(call, call->argv[1], image, IMAGE_HEADER_SIZE + recipe.size);
	free(image);
	return status;
}

/* Leaves @value alone if there is no such argument. */
static bool parse_optional(struct call *call, int index, uint64_t max, uint64_t *value)
{
	return index >= call->argc || call_parse_uint(call, call->argv[index], 0, max, value);
}

static int save(struct f403 *f403, struct call *call)
{
	uint64_t offset = 0, length;

	if (!parse_optional(call, 2, M25P32_SIZE - 1, &offset))
		return CALL_BAD_USAGE;
	length = M25P32_SIZE - offset;
	if (!parse_optional(call, 3, length, &length))
		return CALL_BAD_USAGE;
	return call_write_file(call, call->argv[1], f403->chip.memory + offset, length);
}

static int load(struct f403 *f403, struct call *call)
{
	uint64_t offset = USER_IMAGE_OFFSET;
	const struct call_file *file;

	if (!parse_optional(call, 2, M25P32_SIZE - 1, &offset))
		return CALL_BAD_USAGE;
	file = call_read_file(call, call->argv[1]);
	if (!file)
		return CALL_FAILED;
	if (file->size > M25P32_SIZE - offset)
		return call_bad_usage(call, "%s runs past the end of the chip", call->argv[1]);
	if (file->size)
		memcpy(f403->chip.memory + offset, file->data, file->size);
	return CALL_DONE;
}

static int restore(struct f403 *f403, struct call *call)
{
	f403_m25p32_restore(&f403->chip);
	return CALL_DONE;
}

static int protect(struct f403 *f403, struct call *call)
{
	uint64_t protection;

	if (!call_parse_uint(call, call->argv[1], 0, M25P32_MAX_PROTECTION, &protection))
		return CALL_BAD_USAGE;
	f403->chip.protection = protection;
	return CALL_DONE;
}

static int wear(struct f403 *f403, struct call *call)
{
	uint64_t offset;

	if (!call_parse_uint(call, call->argv[1], 0, M25P32_SIZE - 1, &offset))
		return CALL_BAD_USAGE;
	f403->chip.worn_byte = offset;
	return CALL_DONE;
}

static int plan_mishap(struct f403 *f403, struct call *call, enum mishap_kind kind)
{
	static const char *const names[] = { "erase", "program", "any", NULL };
	static const unsigned int operations[] = {
		BIT(CHIP_ERASE), BIT(CHIP_PROGRAM), BIT(CHIP_ERASE) | BIT(CHIP_PROGRAM),
	};
	unsigned int name;
	uint64_t number;

	if (!call_parse_choice(call, call->argv[1], names, &name) ||
	    !call_parse_uint(call, call->argv[2], 1, UINT32_MAX, &number))
		return CALL_BAD_USAGE;
	f403->chip.mishap = (struct mishap){ kind, operations[name], number };
	return CALL_DONE;
}

static int cut(struct f403 *f403, struct call *call)
{
	static const char *const moments[] = { "before", "during", "after", NULL };
	unsigned int kind = MISHAP_CUT_DURING;

	if (call->argc > 3 && !call_parse_choice(call, call->argv[3], moments, &kind))
		return CALL_BAD_USAGE;
	return plan_mishap(f403, call, kind);
}

static int hang(struct f403 *f403, struct call *call)
{
	return plan_mishap(f403, call, MISHAP_HANG);
}

static const struct action {
	const char *name;
	const char *arguments;
	int min_args;
	int max_args;
	int (*run)(struct f403 *f403, struct call *call);
} actions[] = {
	{ "show", " [NAME]", 0, 1, f403_show_flash },
	{ "image", " FILE [size=N] [seed=N] [board=TEXT] [offset=N]", 1, 5, make_image },
	{ "save", " FILE [OFFSET [LENGTH]]", 1, 3, save },
	{ "load", " FILE [OFFSET]", 1, 2, load },
	{ "restore", "", 0, 0, restore },
	{ "protect", " N", 1, 1, protect },
	{ "cut", " erase|program|any N [before|during|after]", 2, 3, cut },
	{ "hang", " erase|program|any N", 2, 2, hang },
	{ "wear", " OFFSET", 1, 1, wear },
};

int f403_cmd_flash(struct part *part, struct call *call)
{
	const char *names[ARRAY_SIZE(actions) + 1] = { NULL };
	const struct action *action;
	unsigned int index;

	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		names[i] = actions[i].name;
	if (!call_parse_choice(call, call->argv[0], names, &index))
		return CALL_BAD_USAGE;
	action = &actions[index];
	if (call->argc - 1 < action->min_args || call->argc - 1 > action->max_args)
		return call_bad_usage(call, "usage: flash %s%s", action->name, action->arguments);
	return action->run(f403_of(part), call);
}
