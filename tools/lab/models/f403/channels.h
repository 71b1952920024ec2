/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How channels are numbered. In a set of them, bit 0 is channel 1.1 and bit 15 is 4.4. */
#ifndef F403_CHANNELS_H
#define F403_CHANNELS_H

#include "device/macros.h"

#define GROUP_CHANNELS	4
#define GROUP_MASK	0x0f
#define MAX_GROUPS	4
#define MAX_CHANNELS	(MAX_GROUPS * GROUP_CHANNELS)

/* The lowest member of @set that is not below @first, or MAX_CHANNELS. */
static inline unsigned int next_channel(unsigned int set, unsigned int first)
{
	while (first < MAX_CHANNELS && !(set & BIT(first)))
		first++;
	return first;
}

#define for_each_channel(channel, set) \
	for (unsigned int channel = next_channel(set, 0); channel < MAX_CHANNELS; \
	     channel = next_channel(set, channel + 1))

/* Groups count from 0 here. */
static inline unsigned int channels_of_group(unsigned int group)
{
	return GROUP_MASK << GROUP_CHANNELS * group;
}

static inline unsigned int group_part(unsigned int set, unsigned int group)
{
	return set >> GROUP_CHANNELS * group & GROUP_MASK;
}

#endif
