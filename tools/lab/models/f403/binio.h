/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Instances 1 to 4: the controller of one group of channels (F403 User Manual, 4.5.9). */
#ifndef F403_BINIO_H
#define F403_BINIO_H

#include "dsfi2.h"
#include "pins.h"

#define VSV_OVERVOLTAGE		BIT(0)
#define VSV_SHIFT_ERROR		BIT(1)
#define VSV_UNDERVOLTAGE	BIT(2)
#define VSV_5V			BIT(3)

struct binio_channel {
	struct binio *group;
	unsigned int bit;
	struct sim_timer watchdog_timer;
	struct sim_timer comparison_timer;
	uint64_t writes;
};

/* What a reset clears. */
struct binio_registers {
	uint8_t out;
	uint8_t direction;
	uint8_t compare;
	uint8_t current_mode;
	uint16_t current_period;
	uint16_t watchdog;
	uint8_t in;
	uint8_t faults[CHANNEL_FAULTS];
	uint8_t vsv_latch;
};

struct binio {
	struct dsfi2_instance instance;
	struct pins *pins;
	unsigned int index;
	uint32_t supply_mv;
	unsigned int injected_vsv;
	struct binio_registers regs;
	struct binio_channel channels[GROUP_CHANNELS];
};

void f403_binio_init(struct binio *group, unsigned int index, struct dsfi2 *dsfi2,
		     struct pins *pins);
void f403_binio_reset(struct binio *group);

/* Sets the directions and the values in a group's configuration block. */
void f403_binio_put_outputs(const struct layout *layout, uint8_t *config, unsigned int outputs,
			    unsigned int closed);

/* Call it when the pins, the supply or a fault's cause have changed. */
void f403_binio_update(struct binio *group);

/* A channel's settings in force. */
uint64_t f403_binio_watchdog_time(const struct binio *group, unsigned int channel);
unsigned int f403_binio_current_mode(const struct binio *group, unsigned int channel);
unsigned int f403_binio_current_hz(const struct binio *group, unsigned int channel);

#endif
