/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text files as people save them, and the problems found in them. */
#ifndef FIP_CONFIG_TEXT_H
#define FIP_CONFIG_TEXT_H

#include <stdarg.h>

#include <fip.h>

#include "device/macros.h"

#define FIP_TEXT_MAX_SIZE	(4 << 20)
#define FIP_TEXT_BLANKS		" \t\v\f"

/* Never fails: a list that ran out of memory still counts its errors. */
void fip_problems_add(struct fip_problems *problems, enum fip_severity severity,
		      const char *file, unsigned int line, const char *format, ...) __printf(5, 6);

__printf(5, 0)
void fip_problems_vadd(struct fip_problems *problems, enum fip_severity severity,
		       const char *file, unsigned int line, const char *format, va_list args);

/* For a @file with errors: puts its first into fip_last_error() and returns -EINVAL. */
int fip_problems_fail(const struct fip_problems *problems, const char *file);

/*
 * Both return UTF-8 with "\n" line ends and plain spaces, to free(), from UTF-8,
 * UTF-16 or Latin-1 with any line ends; or NULL, having added an error to @problems.
 */
char *fip_text_load(const char *path, struct fip_problems *problems);
char *fip_text_decode(const char *name, const void *data, size_t size,
		      struct fip_problems *problems);

/* Cuts the blanks off the end, and returns what follows those at the start. */
char *fip_text_trim(char *text);

/* The one of @candidates that @word is likely a misspelling of, or NULL. */
const char *fip_text_closest(const char *word, const char *const *candidates, size_t count);

#endif
