// SPDX-License-Identifier: LGPL-2.1-or-later
/* The words for channels, faults and modes. */
#include <string.h>

#include "binio.h"
#include "device/names.h"

static const char *const channel_texts[FIP_BINIO_MAX_CHANNELS] = {
	"1.1", "1.2", "1.3", "1.4", "2.1", "2.2", "2.3", "2.4",
	"3.1", "3.2", "3.3", "3.4", "4.1", "4.2", "4.3", "4.4",
};

const char *fip_binio_channel_text(unsigned int channel)
{
	return fip_name_in(channel_texts, channel);
}

int fip_binio_channel_number(const char *text)
{
	for (int i = 0; i < FIP_BINIO_MAX_CHANNELS; i++)
		if (!strcmp(text, channel_texts[i]))
			return i;
	return -1;
}

const char *fip_binio_fault_name(uint32_t fault)
{
	static const struct {
		uint32_t fault;
		const char *name;
	} faults[] = {
		{ FIP_BINIO_FAULT_OVERLOAD, "overload" },
		{ FIP_BINIO_FAULT_COMPARE, "compare" },
		{ FIP_BINIO_FAULT_WATCHDOG, "watchdog" },
		{ FIP_BINIO_FAULT_OVERVOLTAGE, "overvoltage" },
		{ FIP_BINIO_FAULT_MONITOR, "monitor" },
		{ FIP_BINIO_FAULT_UNDERVOLTAGE, "undervoltage" },
		{ FIP_BINIO_FAULT_LOGIC_OVERVOLTAGE, "logic_overvoltage" },
		{ FIP_BINIO_FAULT_TEMPERATURE, "temperature" },
		{ FIP_BINIO_FAULT_BOARD_VOLTAGE, "board_voltage" },
		{ FIP_BINIO_FAULT_BOARD_POWER, "board_power" },
		{ FIP_BINIO_FAULT_INTERNAL_WATCHDOG, "internal_watchdog" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(faults); i++)
		if (faults[i].fault == fault)
			return faults[i].name;
	return "unknown";
}

const char *fip_binio_image_name(unsigned int image)
{
	static const char *const names[] = {
		[FIP_BINIO_IMAGE_FACTORY] = "factory",
		[FIP_BINIO_IMAGE_USER] = "user",
		[FIP_BINIO_IMAGE_FALLBACK] = "fallback",
	};

	return fip_name_in(names, image);
}

const char *fip_binio_mode_name(unsigned int mode)
{
	static const char *const names[] = {
		[FIP_BINIO_MODE_DOWN] = "down",
		[FIP_BINIO_MODE_ACTIVE] = "active",
		[FIP_BINIO_MODE_PASSIVE] = "passive",
	};

	return fip_name_in(names, mode);
}
