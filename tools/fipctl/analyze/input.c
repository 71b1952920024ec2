// SPDX-License-Identifier: GPL-2.0-or-later
/* Telling a log from a recording, and from what is neither. */
#include <errno.h>
#include <string.h>

#include "analyze.h"

#define MAGIC_SIZE	4

/* A file that starts so is a recording, unless there is a reason to refuse it. */
static const struct magic {
	const char *start;
	const char *refusal;
} magics[] = {
	{ "\xd4\xc3\xb2\xa1", NULL }, { "\xa1\xb2\xc3\xd4", NULL },
	{ "\x4d\x3c\xb2\xa1", NULL }, { "\xa1\xb2\x3c\x4d", NULL },
	{ "\x0a\x0d\x0d\x0a", NULL },
	{ "\x1f\x8b", "it is compressed; try 'zcat FILE | fipctl analyze -'" },
	{ "\x28\xb5\x2f\xfd", "it is compressed; try 'zstdcat FILE | fipctl analyze -'" },
	{ "\xfd\x37\x7a\x58", "it is compressed; try 'xzcat FILE | fipctl analyze -'" },
	{ "\xff\xfe", "it is in UTF-16; convert it with 'iconv -f utf-16 -t utf-8'" },
	{ "\xfe\xff", "it is in UTF-16; convert it with 'iconv -f utf-16 -t utf-8'" },
	{ "LPKS", "it is a journal; print it with 'journalctl --file FILE -t fip-log -o cat'" },
};

static int read_file(struct analysis *analysis, FILE *file)
{
	char start[MAGIC_SIZE + 1] = "";
	size_t length = fread(start, 1, MAGIC_SIZE, file);
	const char *refusal = ferror(file) ? strerror(errno) : length ? NULL : "it is empty";

	/* A pipe cannot be rewound. */
	while (length)
		ungetc((unsigned char)start[--length], file);
	for (size_t i = 0; i < ARRAY_SIZE(magics) && !refusal; i++) {
		if (strncmp(start, magics[i].start, strlen(magics[i].start)) != 0)
			continue;
		refusal = magics[i].refusal;
		if (!refusal)
			return read_recording(analysis, file);
	}
	if (!refusal)
		return read_log(analysis, file);
	fclose(file);
	return report(EXIT_BAD_USAGE, "cannot read %s: %s", analysis->path, refusal);
}

int analyze_file(struct analysis *analysis, FILE *file)
{
	int status = read_file(analysis, file);

	for (size_t i = 0; i < analysis->num_subjects && !status && !analysis->failure; i++) {
		struct subject *subject = &analysis->subjects[i];

		subject->kind->analyst->interrupt(subject, analysis->end_ns);
		subject->kind->analyst->conclude(subject);
	}
	if (!status && analysis->failure)
		return report(EXIT_BAD_USAGE, "cannot read %s: %s", analysis->path,
			      analysis->failure);
	sort_findings(analysis);
	return status;
}
