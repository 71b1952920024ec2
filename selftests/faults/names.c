// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/faults/shared.rig */
/* A name keeps its card, in whatever order the cards come back. */
#include <net/if.h>

#include "kselftest_harness.h"

#include "support/boards.h"

static const struct board arc0 = { "arc0", "fip_com20019" };
static const struct board *const cards[] = { &bystanders[0], &worldfip, &arc0, &arcnet };

static void expect_the_names_of_the_rig(struct __test_metadata *_metadata)
{
	for (size_t i = 0; i < ARRAY_SIZE(cards); i++) {
		struct fip_device *device;
		struct fip_info info;

		ASSERT_EQ(0, fip_open(cards[i]->name, 0, &device));
		ASSERT_EQ(0, fip_device_info(device, &info));
		EXPECT_STREQ(labctl("%s slot", cards[i]->name), info.parent);
		EXPECT_EQ(if_nametoindex(cards[i]->name), info.ifindex);
		fip_close(device);
	}
}

TEST(cards_that_are_bound_in_reverse_keep_their_names)
{
	for (size_t i = 0; i < ARRAY_SIZE(cards); i++)
		ASSERT_EQ(0, board_unbind(cards[i]));
	for (size_t i = ARRAY_SIZE(cards); i--;)
		ASSERT_EQ(0, board_bind(cards[i]));
	expect_the_names_of_the_rig(_metadata);
}

TEST(so_do_cards_that_are_plugged_in_reverse_also_after_a_reload)
{
	for (size_t i = 0; i < ARRAY_SIZE(cards); i++)
		ASSERT_NE(NULL, labctl("%s pull", cards[i]->name));
	for (size_t i = ARRAY_SIZE(cards); i--;)
		ASSERT_EQ(0, board_replace(cards[i]));
	expect_the_names_of_the_rig(_metadata);

	/* The kernel now lists the cards in the order of their return. */
	ASSERT_EQ(0, shell("rmmod fip_microfip fip_com20019 fip_f403 fip_core && "
			   "for module in core microfip com20019 f403; do "
			   "insmod \"$FIP_LAB_MODULES/fip_$module.ko\" || exit; done"));
	expect_the_names_of_the_rig(_metadata);
}

TEST_HARNESS_MAIN
