// SPDX-License-Identifier: LGPL-2.1-or-later
/* The values of [layout], as they are read and printed. */
#include <stdlib.h>
#include <string.h>

#include "layout_keys.h"

#define MAX_VALUE_SIZE	256
#define MAX_WORDS	32
#define CHANNELS	FIP_BINIO_GROUP_SIZE

void fip_binio_layout_mark(const struct layout_key *key, struct fip_binio_layout *layout,
			   bool is_assumed)
{
	uint64_t bit = 1ULL << key->index, set = is_assumed ? bit : 0;

	if (key->type == LAYOUT_PLACE)
		layout->assumed_places = (layout->assumed_places & ~bit) | set;
	else
		layout->assumed_numbers = (layout->assumed_numbers & ~bit) | set;
}

static int parse_run(const struct layout_key *key, char *word, uint32_t *mask)
{
	char *second = strchr(word, ':');
	uint64_t high, low;
	int err;

	if (second)
		*second++ = '\0';
	err = fip_parse_uint(word, 0, key->max, &high) ?:
	      fip_parse_uint(second ?: word, 0, key->max, &low);
	if (err)
		return err;
	if (high < low)
		return fip_fail(-EINVAL, "the higher bit comes first, as in %s:%s", second, word);
	*mask |= (2ULL << high) - (1ULL << low);
	return 0;
}

static int parse_position(const struct layout_key *key, char *word, uint32_t *position)
{
	char *dot = strchr(word, '.');
	uint64_t byte, bit = 0;
	int err;

	if (dot)
		*dot++ = '\0';
	err = fip_parse_uint(word, 0, key->max, &byte) ?: dot ? fip_parse_uint(dot, 0, 7, &bit) : 0;
	if (err)
		return fip_fail(err, "in BYTE.BIT, %s", fip_last_error());
	*position = 8 * byte + bit;
	return 0;
}

static int parse_place(const struct layout_key *key, char **words, size_t count, uint16_t *place)
{
	uint32_t position = 0;

	if (count != 1 && count != CHANNELS)
		return fip_fail(-EINVAL, "give one BYTE.BIT or four, not %zu", count);
	for (size_t i = 0; i < CHANNELS; i++, position += fip_binio_place_width(key->index)) {
		int err = i < count ? parse_position(key, words[i], &position) : 0;

		if (err)
			return err;
		place[i] = position;
	}
	return 0;
}

static int parse_word(const struct layout_key *key, char *word, uint32_t *number)
{
	uint64_t value = 0;
	int result;

	switch (key->type) {
	case LAYOUT_BITS:
		return parse_run(key, word, number);
	case LAYOUT_POSITION:
		return parse_position(key, word, number);
	case LAYOUT_CHOICE:
	case LAYOUT_OPTIONS:
		result = fip_parse_choice(word, key->words);
		if (result < 0)
			return result;
		*number |= key->type == LAYOUT_CHOICE ? (uint32_t)result : BIT(result) >> 1;
		return 0;
	default:
		result = fip_parse_uint(word, key->min, key->max, &value);
		*number = value;
		return result;
	}
}

static int parse_number(const struct layout_key *key, char **words, size_t count, uint32_t *number)
{
	int err = 0;

	if (count > 1 && key->type != LAYOUT_BITS && key->type != LAYOUT_OPTIONS)
		return fip_fail(-EINVAL, "only (learned) or (assumed) may follow, not '%.64s'",
				words[1]);
	*number = 0;
	for (size_t i = 0; !err && i < count; i++)
		err = parse_word(key, words[i], number);
	return err;
}

int fip_binio_layout_parse(const struct layout_key *key, const char *text,
			   struct fip_binio_layout *layout)
{
	char copy[MAX_VALUE_SIZE], *words[MAX_WORDS], *rest = copy, *word;
	bool is_assumed = false;
	size_t count = 0;

	if ((size_t)snprintf(copy, sizeof(copy), "%s", text) >= sizeof(copy))
		return fip_fail(-EINVAL, "it is longer than %zu characters", sizeof(copy) - 1);
	while ((word = strtok_r(rest, FIP_TEXT_BLANKS ",()", &rest))) {
		if (count == MAX_WORDS)
			return fip_fail(-EINVAL, "it has more than %d words", MAX_WORDS);
		words[count++] = word;
	}
	if (count && !strcasecmp(words[count - 1], "assumed"))
		is_assumed = true;
	if (is_assumed || (count && !strcasecmp(words[count - 1], "learned")))
		count--;
	if (!count)
		return fip_fail(-EINVAL, "it needs a value, such as %s", key->built_in);

	fip_binio_layout_mark(key, layout, is_assumed);
	if (key->type == LAYOUT_PLACE)
		return parse_place(key, words, count, layout->place[key->index]);
	return parse_number(key, words, count, &layout->number[key->index]);
}

void fip_binio_layout_read(struct fip_ini_section *section, struct fip_binio_layout *layout)
{
	bool is_good = true;
	const char *misfit;

	fip_binio_layout_init(layout);
	for_each_layout_key(key) {
		const char *text = fip_ini_string(section, key->name);

		if (text)
			is_good &= fip_ini_judge(section, key->name,
						 fip_binio_layout_parse(key, text, layout));
	}
	if (!is_good)
		return;

	/* A key that the file has is the likelier culprit, and has a line. */
	for_each_layout_key(key) {
		if (fip_ini_string(section, key->name) && fip_binio_layout_check_key(key, layout)) {
			fip_ini_error(section, key->name, "%s: %s", key->name, fip_last_error());
			return;
		}
	}
	misfit = fip_binio_layout_check(layout);
	if (misfit)
		fip_ini_error(section, NULL, "%s must be given too, since by default %s", misfit,
			      fip_last_error());
}

/* Appends a word to the item's value. */
static __printf(2, 3) void add_word(struct fip_binio_layout_item *item, const char *format, ...)
{
	size_t length = strlen(item->value);
	va_list args;

	if (length && length < sizeof(item->value) - 1)
		item->value[length++] = ' ';
	va_start(args, format);
	vsnprintf(item->value + length, sizeof(item->value) - length, format, args);
	va_end(args);
}

static void add_runs(struct fip_binio_layout_item *item, uint32_t mask)
{
	while (mask) {
		int high = 31 - __builtin_clz(mask), low = high;

		while (low && mask & BIT(low - 1))
			low--;
		if (low == high)
			add_word(item, "%d", high);
		else
			add_word(item, "%d:%d", high, low);
		mask &= BIT(low) - 1;
	}
}

static void add_place(struct fip_binio_layout_item *item, unsigned int index, const uint16_t *place)
{
	bool is_packed = true;

	for (unsigned int i = 0; i < CHANNELS; i++)
		is_packed &= place[i] == place[0] + i * fip_binio_place_width(index);
	for (unsigned int i = 0; i < (is_packed ? 1 : CHANNELS); i++) {
		if (index <= FIP_BINIO_CONFIG_WATCHDOG)
			add_word(item, "0x%02x.%d", place[i] / 8, place[i] % 8);
		else
			add_word(item, "%d.%d", place[i] / 8, place[i] % 8);
	}
}

static void add_number(struct fip_binio_layout_item *item, const struct layout_key *key,
		       uint32_t number)
{
	for (unsigned int i = 0; key->words && key->words[i]; i++)
		if (key->type == LAYOUT_OPTIONS && i ? number & BIT(i - 1) : number == i)
			add_word(item, "%s", key->words[i]);

	if (key->type == LAYOUT_BITS)
		add_runs(item, number);
	else if (key->type == LAYOUT_POSITION)
		add_word(item, "%u.%u", number / 8, number % 8);
	else if (key->type == LAYOUT_HEX)
		add_word(item, "0x%02x", number);
	else if (!*item->value)
		add_word(item, "%u", number);
}

bool fip_binio_layout_item(const struct fip_binio_layout *layout, size_t index,
			   struct fip_binio_layout_item *item)
{
	const struct layout_key *key;

	if (index >= FIP_BINIO_NUM_NUMBERS + FIP_BINIO_NUM_PLACES)
		return false;

	key = &fip_binio_layout_keys[index];
	*item = (struct fip_binio_layout_item){ .key = key->name };
	if (key->type == LAYOUT_PLACE) {
		item->is_assumed = layout->assumed_places >> key->index & 1;
		add_place(item, key->index, layout->place[key->index]);
	} else {
		item->is_assumed = layout->assumed_numbers >> key->index & 1;
		add_number(item, key, layout->number[key->index]);
	}
	return true;
}

void fip_binio_layout_print(const struct fip_binio_layout *layout, FILE *out)
{
	struct fip_binio_layout_item item;

	fputs("# The wire format of an F403, as fip-config(5) describes it. What is (assumed) is\n"
	      "# a guess; take the mark away once you know better.\n[layout]\n", out);
	for (size_t i = 0; fip_binio_layout_item(layout, i, &item); i++) {
		if (fip_binio_layout_keys[i].heading)
			fprintf(out, "%s# %s\n", i ? "\n" : "", fip_binio_layout_keys[i].heading);
		fprintf(out, "%s = %s (%s)\n", item.key, item.value,
			item.is_assumed ? "assumed" : "learned");
	}
}

int fip_binio_layout_text(const struct fip_binio_layout *layout, char **text)
{
	char *buffer = NULL;
	size_t size;
	FILE *out = open_memstream(&buffer, &size);

	if (!out)
		return fip_fail_no_memory();
	fip_binio_layout_print(layout, out);
	if (ferror(out) | fclose(out)) {
		free(buffer);
		return fip_fail_no_memory();
	}
	*text = buffer;
	return 0;
}
