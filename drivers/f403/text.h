/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef F403_TEXT_H
#define F403_TEXT_H

#include <linux/types.h>

/*
 * Makes a printable string of a field from the card or a file. The field may
 * have NULs in front and none behind, so @text needs @size + 1 bytes.
 */
static inline void f403_field_to_text(char *text, const u8 *field, size_t size)
{
	size_t i = 0;

	while (i < size && !field[i])
		i++;
	for (; i < size && field[i]; i++)
		*text++ = field[i] >= ' ' && field[i] <= '~' ? (char)field[i] : '?';
	*text = '\0';
}

#endif
