// SPDX-License-Identifier: GPL-2.0-or-later
/* The kernel forgets a module's names when it unloads it, and a leak's backtrace needs them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "guest/guest.h"

#define KALLSYMS	"/proc/kallsyms"
/* An address further from any symbol is in some other module. */
#define LONGEST_FUNCTION	0x4000

/* Lines of "ADDRESS TYPE NAME\t[MODULE]". */
static char *symbols;

void remember_module_symbols(void)
{
	FILE *all = fopen(KALLSYMS, "re"), *kept;
	size_t size, line_size = 0;
	char *line = NULL;

	kept = open_memstream(&symbols, &size);
	if (!all || !kept)
		die(KALLSYMS);
	while (getline(&line, &line_size, all) > 0)
		if (strchr(line, '['))
			fputs(line, kept);
	free(line);
	fclose(kept);
	fclose(all);
}

bool print_module_symbol(FILE *out, unsigned long address)
{
	unsigned long offset = LONGEST_FUNCTION;
	const char *name = NULL, *module;
	char *rest;

	for (const char *line = symbols; *line; line = strchr(line, '\n') + 1) {
		unsigned long distance = address - strtoul(line, &rest, 16);

		if (distance < offset && (rest[1] == 't' || rest[1] == 'T')) {
			offset = distance;
			name = rest + strlen(" t ");
		}
	}
	if (!name)
		return false;
	module = strchr(name, '[');
	fprintf(out, "    %.*s+%#lx %.*s\n", (int)strcspn(name, "\t"), name, offset,
		(int)strcspn(module, "\n"), module);
	return true;
}
