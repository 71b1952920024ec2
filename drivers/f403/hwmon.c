// SPDX-License-Identifier: GPL-2.0-only
/*
 * The card measures nothing, but compares: so there are only alarms. Each shows
 * whether its cause lasted at the latest poll. Any user can read them, so they take
 * no lock and make no request. The character device has the latched faults.
 */
#include <linux/hwmon.h>

#include "card.h"

/* in0 and in1 are the board's; then each group has its supply and its isolated 5 V. */
#define BOARD_INPUTS		2
#define INPUTS_PER_GROUP	2

#define SUPPLY_CONFIG	(HWMON_I_LABEL | HWMON_I_ALARM | HWMON_I_MIN_ALARM | HWMON_I_MAX_ALARM)
#define LOGIC_CONFIG	(HWMON_I_LABEL | HWMON_I_MAX_ALARM)

static const char *const voltage_labels[] = {
	"board voltage", "board power",
	"group 1 supply", "group 1 logic", "group 2 supply", "group 2 logic",
	"group 3 supply", "group 3 logic", "group 4 supply", "group 4 logic",
};

static umode_t f403_hwmon_is_visible(const void *data, enum hwmon_sensor_types type, u32 attr,
				     int channel)
{
	const struct f403_card *card = data;

	return channel < BOARD_INPUTS + INPUTS_PER_GROUP * card->num_groups ? 0444 : 0;
}

static u32 f403_hwmon_fault_of(enum hwmon_sensor_types type, u32 attr, int channel)
{
	if (type == hwmon_temp)
		return FIP_BINIO_FAULT_TEMPERATURE;
	if (channel < BOARD_INPUTS)
		return channel ? FIP_BINIO_FAULT_BOARD_POWER : FIP_BINIO_FAULT_BOARD_VOLTAGE;
	if ((channel - BOARD_INPUTS) % INPUTS_PER_GROUP)
		return FIP_BINIO_FAULT_LOGIC_OVERVOLTAGE;

	switch (attr) {
	case hwmon_in_min_alarm:
		return FIP_BINIO_FAULT_UNDERVOLTAGE;
	case hwmon_in_max_alarm:
		return FIP_BINIO_FAULT_OVERVOLTAGE;
	default:
		return FIP_BINIO_GROUP_FAULTS & ~FIP_BINIO_FAULT_LOGIC_OVERVOLTAGE;
	}
}

static int f403_hwmon_read(struct device *dev, enum hwmon_sensor_types type, u32 attr, int channel,
			   long *value)
{
	struct f403_card *card = dev_get_drvdata(dev);
	const u32 *present = &card->present;

	if (!f403_link_is_up(&card->link))
		return f403_errno(card, -ENOLINK);
	if (channel >= BOARD_INPUTS)
		present = &card->group[(channel - BOARD_INPUTS) / INPUTS_PER_GROUP].present;
	*value = !!(READ_ONCE(*present) & f403_hwmon_fault_of(type, attr, channel));
	return 0;
}

static int f403_hwmon_read_string(struct device *dev, enum hwmon_sensor_types type, u32 attr,
				  int channel, const char **text)
{
	*text = type == hwmon_temp ? "board" : voltage_labels[channel];
	return 0;
}

static const struct hwmon_channel_info *f403_hwmon_channels[] = {
	HWMON_CHANNEL_INFO(temp, HWMON_T_LABEL | HWMON_T_ALARM),
	HWMON_CHANNEL_INFO(in, HWMON_I_LABEL | HWMON_I_ALARM, HWMON_I_LABEL | HWMON_I_ALARM,
			   SUPPLY_CONFIG, LOGIC_CONFIG, SUPPLY_CONFIG, LOGIC_CONFIG,
			   SUPPLY_CONFIG, LOGIC_CONFIG, SUPPLY_CONFIG, LOGIC_CONFIG),
	NULL
};

static const struct hwmon_ops f403_hwmon_ops = {
	.is_visible = f403_hwmon_is_visible,
	.read = f403_hwmon_read,
	.read_string = f403_hwmon_read_string,
};

static const struct hwmon_chip_info f403_hwmon_chip = {
	.ops = &f403_hwmon_ops,
	.info = f403_hwmon_channels,
};

int f403_hwmon_add(struct f403_card *card)
{
	struct device *hwmon;

	hwmon = hwmon_device_register_with_info(card->dev, "f403", card, &f403_hwmon_chip, NULL);
	if (IS_ERR(hwmon))
		return PTR_ERR(hwmon);
	card->hwmon = hwmon;
	return 0;
}

void f403_hwmon_remove(struct f403_card *card)
{
	if (card->hwmon)
		hwmon_device_unregister(card->hwmon);
}
