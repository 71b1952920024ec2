// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <string.h>

#include "labctl.h"

int64_t lab_counter(const char *part, const char *name)
{
	const char *stats = labctl("%s stats", part);
	size_t length = strlen(name);

	for (const char *at = stats; at && (at = strstr(at, name)); at += length)
		if ((at == stats || at[-1] == '\n') && at[length] == ' ')
			return strtoll(at + length, NULL, 10);
	return -1;
}
