// SPDX-License-Identifier: GPL-2.0-or-later
#include "update.h"

#define FLASH_DEVICE	126

/* Nobody knows what these functions do, so each does the worst that one might. */
static void erase_user_image(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     struct dsfi2_reply *reply)
{
	struct m25p32 *chip = container_of(instance, struct update, instance)->chip;

	if (chip->operation != CHIP_IDLE ||
	    !f403_m25p32_erase(chip, USER_IMAGE_OFFSET, M25P32_SECTOR_SIZE))
		reply->error = ERR_STATE;
}

static const struct dsfi2_function any_function = {
	.access = WHILE_LINKED | MASTER_ONLY,
	.request_length = ANY_LENGTH,
	.run = erase_user_image,
};

static const struct dsfi2_class update_class = {
	.device = FLASH_DEVICE,
	.undocumented = &any_function,
};

void f403_update_init(struct update *update, struct dsfi2 *dsfi2, struct m25p32 *chip)
{
	update->chip = chip;
	f403_dsfi2_add(dsfi2, UPDATE_INSTANCE, &update->instance, &update_class);
}
