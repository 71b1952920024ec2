// SPDX-License-Identifier: GPL-2.0-only
#include <linux/leds.h>

void (*const probe)(struct led_trigger *trigger, unsigned long *on, unsigned long *off,
		    int invert) = led_trigger_blink_oneshot;
