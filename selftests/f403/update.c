// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/first-readings.rig */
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

	if (!labctl("binio0 flash restore") ||
	    shell("cd /tmp && labctl binio0 flash image new && labctl binio0 flash load new") ||
	    !labctl("binio0 flash protect 7"))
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

static bool reset_halfway(const struct fip_binio_flash_progress *progress, void *context)
{
	return progress->stage != FIP_BINIO_FLASH_PROGRAM || !reset_function();
}

TEST_F(card, a_pci_reset_ends_an_update)
{
	struct update update;

	MUST(fetch_image(self->observer, &update));
	EXPECT_EQ(-ENOLINK, fip_binio_flash_write(self->owner, update.image, update.size,
						  reset_halfway, NULL));
	EXPECT_NE(NULL, strstr(fip_last_error(), "begin again"));
	EXPECT_STREQ("7", lab_says("flash show protection"));
	MUST(fip_binio_flash_write(self->owner, update.image, update.size, NULL, NULL));
}

TEST_F(card, a_reset_spoils_neither_a_reading_nor_an_image)
{
	unsigned char bytes[16];
	struct update update;

	MUST(fetch_image(self->observer, &update));
	MUST(configure(self->owner, 0, "idle_poll=10s"));
	for (int after = 2; after < 6; after++) {
		LAB("fault reset --after %d", after);
		MUST(fip_binio_flash_read(self->observer, 0x80100, bytes, sizeof(bytes)));
		EXPECT_EQ(0, memcmp(bytes, update.image + 0x100, sizeof(bytes)));
	}

	/* Among the data of the first page. */
	LAB("fault reset --after 250");
	EXPECT_EQ(-EIO, fip_binio_flash_write(self->owner, update.image, update.size, NULL, NULL));
	EXPECT_STREQ("none", lab_says("flash show user"));
	EXPECT_STREQ("intact", lab_says("flash show factory"));
}

TEST_F(card, signals_end_a_wait_for_the_flash_but_no_update)
{
	struct fip_binio_flash_progress progress;
	struct fip_binio_flash_data file = {};
	int fd = fip_device_fd(self->owner);
	struct fip_binio_flash_info info;
	struct update update;

	MUST(fetch_image(self->observer, &update));
	signal_every(MSEC);
	MUST(fip_binio_flash_write(self->owner, update.image, update.size, NULL, NULL));
	signal_every(0);
	EXPECT_STREQ("valid", lab_says("flash show user"));

	LAB("flash hang erase 1");
	file.data = (uintptr_t)update.image;
	file.length = update.size;
	ASSERT_EQ(0, ioctl_error(fd, FIP_BINIO_IOC_FLASH_BEGIN, &file));
	signal_every(100 * MSEC);
	EXPECT_EQ(0, ioctl_error(fd, FIP_BINIO_IOC_FLASH_STEP, &progress));
	EXPECT_EQ(-EINTR, fip_binio_flash_get_info(self->observer, &info));
	signal_every(0);
	EXPECT_EQ(EIO, ioctl_error(fd, FIP_BINIO_IOC_FLASH_STEP, &progress));
	LAB("reset");
}

TEST_HARNESS_MAIN
