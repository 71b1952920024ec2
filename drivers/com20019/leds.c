// SPDX-License-Identifier: GPL-2.0-only
/* The LEDs of EAE's cards. Each has a trigger of its own, which a user can replace. */
#include <linux/io.h>

#include "card.h"
#include "compat_leds.h"

static const struct {
	const char *color;
	const char *function;
	unsigned long flash_ms;
} com_led_kinds[COM_NUM_LEDS] = {
	[COM_LED_TX] = { "green", "tx", 50 },
	[COM_LED_RECONFIGURATION] = { "red", "recon", 350 },
};

static void com_led_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	iowrite8(brightness, container_of(cdev, struct com_led, cdev)->reg);
}

static int com_led_register(struct com_card *card, enum com_led_kind kind)
{
	const char *function = com_led_kinds[kind].function;
	struct com_led *led = &card->leds[kind];
	int error;

	snprintf(led->name, sizeof(led->name), "%s:%s:%s", card->chip.name,
		 com_led_kinds[kind].color, function);
	snprintf(led->trigger_name, sizeof(led->trigger_name), "fip-%s-%s", card->chip.name,
		 function);
	led->cdev = (struct led_classdev){
		.name = led->name,
		.max_brightness = LED_ON,
		.brightness_set = com_led_set,
		.default_trigger = led->trigger_name,
		.flags = LED_CORE_SUSPENDRESUME,
	};
	com_led_set(&led->cdev, LED_OFF);
	error = led_classdev_register(card->dev, &led->cdev);
	if (error) {
		led->reg = NULL;
		return error;
	}
	led_trigger_register_simple(led->trigger_name, &led->trigger);
	return 0;
}

/* A card works without its LEDs, so a failure is only logged. */
void com_leds_register(struct com_card *card, void __iomem *first_reg)
{
	unsigned int kind;

	for (kind = 0; IS_REACHABLE(CONFIG_LEDS_CLASS) && kind < COM_NUM_LEDS; kind++) {
		card->leds[kind].reg = first_reg + kind;
		if (com_led_register(card, kind))
			dev_warn(card->dev, "cannot register %s\n", card->leds[kind].name);
	}
}

void com_leds_unregister(struct com_card *card)
{
	unsigned int kind;

	for (kind = 0; IS_REACHABLE(CONFIG_LEDS_CLASS) && kind < COM_NUM_LEDS; kind++) {
		if (!card->leds[kind].reg)
			continue;
		led_trigger_unregister_simple(card->leds[kind].trigger);
		led_classdev_unregister(&card->leds[kind].cdev);
	}
}

void com_led_flash(struct com_card *card, enum com_led_kind kind)
{
	if (card->leds[kind].trigger)
		fip_led_trigger_flash(card->leds[kind].trigger, com_led_kinds[kind].flash_ms);
}
