/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef FIP_COMPAT_LEDS_H
#define FIP_COMPAT_LEDS_H

#include <linux/leds.h>

/* Lights the trigger's LEDs once, and then keeps them dark for as long. */
static inline void fip_led_trigger_flash(struct led_trigger *trigger, unsigned long ms)
{
#ifdef FIP_HAVE_LED_DELAY_POINTERS
	led_trigger_blink_oneshot(trigger, &ms, &ms, false);
#else
	led_trigger_blink_oneshot(trigger, ms, ms, false);
#endif
}

#endif
