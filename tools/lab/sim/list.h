/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A rig key whose value is a list of words, separated by commas or blanks. */
#ifndef LAB_LIST_H
#define LAB_LIST_H

#include "config/ini.h"

/* Gives 0, or a negative errno with the cause in fip_last_error(). */
typedef int list_fn(void *context, char *const *words, int count);

/* Hands the words to @take if the key is there. No word at all is an error. */
void list_read(struct fip_ini_section *section, const char *key, list_fn *take, void *context);

#endif
