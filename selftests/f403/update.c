// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/first-readings.rig */
/* lab: --rig selftests/f403/other-readings.rig */
/* What can happen in the middle of a firmware update. */
#include "card.h"

struct update {
	unsigned char image[8192];
	size_t size;
	struct fip_device *rival;
	int result;
};

/* The card's own user image serves as the file. */
static int fetch_image(struct fip_device *device, struct update *update)
{
	struct fip_binio_flash_info info;
	int err;

	if (shell("labctl binio0 flash restore && labctl binio0 flash image /tmp/new.bin && "
		  "labctl binio0 flash load /tmp/new.bin && labctl binio0 flash protect 7"))
		return -EIO;
	err = fip_binio_flash_get_info(device, &info);
	if (err || info.image_size > sizeof(update->image))
		return err ?: -EFBIG;
	update->size = info.image_size;
	return fip_binio_flash_read(device, info.user_offset, update->image, update->size);
}

static bool compete_and_cancel(const struct fip_binio_flash_progress *progress, void *context)
{
	struct update *update = context;

	update->result = fip_binio_flash_write(update->rival, update->image, update->size, NULL,
					       NULL);
	return progress->stage != FIP_BINIO_FLASH_VERIFY;
}

TEST_F(card, an_update_keeps_others_out_and_can_be_cancelled)
{
	struct update update = { .rival = self->neighbour };

	MUST(fetch_image(self->observer, &update));
	EXPECT_EQ(-ECANCELED, fip_binio_flash_write(self->owner, update.image, update.size,
						    compete_and_cancel, &update));
	EXPECT_EQ(-EBUSY, update.result);
	EXPECT_STREQ("none", lab_says("flash show user"));
	EXPECT_STREQ("7", lab_says("flash show protection"));

	MUST(fip_binio_flash_write(self->neighbour, update.image, update.size, NULL, NULL));
	EXPECT_STREQ("valid", lab_says("flash show user"));
}

static bool unbind_halfway(const struct fip_binio_flash_progress *progress, void *context)
{
	struct update *update = context;

	if (progress->stage == FIP_BINIO_FLASH_PROGRAM)
		update->result = rebind_device("binio0");
	return true;
}

TEST_F(card, unbinding_ends_an_update)
{
	struct update update = { .result = -1 };

	MUST(fetch_image(self->observer, &update));
	EXPECT_EQ(-ENODEV, fip_binio_flash_write(self->owner, update.image, update.size,
						 unbind_halfway, &update));
	EXPECT_EQ(0, update.result);
	EXPECT_STREQ("none", lab_says("flash show user"));
	EXPECT_STREQ("intact", lab_says("flash show factory"));
	EXPECT_STREQ("7", lab_says("flash show protection"));
}

TEST_HARNESS_MAIN
