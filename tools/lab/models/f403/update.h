/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Instance 5, the flash interface for updates, whose own functions the manual does not give. */
#ifndef F403_UPDATE_H
#define F403_UPDATE_H

#include "dsfi2.h"
#include "m25p32.h"

#define UPDATE_INSTANCE	5

struct update {
	struct dsfi2_instance instance;
	struct m25p32 *chip;
};

void f403_update_init(struct update *update, struct dsfi2 *dsfi2, struct m25p32 *chip);

#endif
