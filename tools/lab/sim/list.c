// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <string.h>

#include "sim/list.h"

#define SEPARATORS	" \t,"

void list_read(struct fip_ini_section *section, const char *key, list_fn *take, void *context)
{
	const char *text = fip_ini_string(section, key);
	char *copy, *rest, **words;
	int count = 0;

	if (!text)
		return;
	copy = strdup(text);
	words = calloc(strlen(text) + 1, sizeof(*words));
	if (copy && words) {
		for (rest = copy; (words[count] = strtok_r(rest, SEPARATORS, &rest));)
			count++;
		if (!count)
			fip_ini_error(section, key, "%s: the list is empty; remove the line", key);
		else if (take(context, words, count))
			fip_ini_error(section, key, "%s: %s", key, fip_last_error());
	} else {
		fip_ini_error(section, key, "out of memory");
	}
	free(words);
	free(copy);
}
