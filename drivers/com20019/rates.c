// SPDX-License-Identifier: GPL-2.0-only
/*
 * The bit rates of each chip, and the protocol's times at them. A rate is the crystal's
 * frequency, times the clock multiplier, divided by 8, 16, 32, 64 or 128. A hardware
 * reset sets the multiplier to 1. It can be raised only once after that, and then fixes
 * which rates remain.
 */
#include <linux/log2.h>
#include <linux/minmax.h>

#include "chip.h"

#define COM_LEAST_DIVISOR	8
#define COM_GREATEST_DIVISOR	128
/* The COM20019i lacks the divisors below this one. */
#define COM_LEAST_DIVISOR_19I	64

/* The protocol's times in bits, from sections 4.3 to 4.6 of the COM20019i's data sheet. */
#define COM_RESPONSE_BITS	187
#define COM_IDLE_BITS		205
#define COM_TOKEN_BITS		39
#define COM_BURST_BITS		6885
#define COM_WAIT_PER_ID_BITS	365
#define COM_TOKEN_TIMEOUT_BITS	2100000

/* This is the highest rate with a multiplier of 1, and so Linux's default too. */
u32 com_default_rate(const struct com_chip *chip)
{
	return chip->clock_hz / (chip->type == FIP_ARCNET_COM20019I ? COM_LEAST_DIVISOR_19I :
								      COM_LEAST_DIVISOR);
}

/* Returns the highest rate that the chip can be given while its multiplier is still 1. */
u32 com_top_rate(const struct com_chip *chip)
{
	if (chip->clock_hz != COM_MULTIPLIED_CRYSTAL)
		return com_default_rate(chip);
	if (chip->type == FIP_ARCNET_COM20022)
		return 4 * com_default_rate(chip);
	return (chip->type == FIP_ARCNET_COM20020 ? 2 : 1) * com_default_rate(chip);
}

u32 com_highest_rate(const struct com_chip *chip)
{
	return chip->multiplier == 1 ? com_top_rate(chip) :
				       chip->multiplier * com_default_rate(chip);
}

u32 com_lowest_rate(const struct com_chip *chip, unsigned int multiplier)
{
	return max_t(u32, chip->clock_hz * multiplier / COM_GREATEST_DIVISOR, FIP_ARCNET_MIN_RATE);
}

bool com_has_rate(const struct com_chip *chip, u32 bit_rate)
{
	return bit_rate >= com_lowest_rate(chip, chip->multiplier) &&
	       bit_rate <= com_highest_rate(chip) && !(bit_rate % FIP_ARCNET_MIN_RATE) &&
	       is_power_of_2(bit_rate / FIP_ARCNET_MIN_RATE);
}

/* Returns the multiplier that the chip will have at one of its rates. */
unsigned int com_multiplier_for(const struct com_chip *chip, u32 bit_rate)
{
	return max(chip->multiplier, bit_rate / com_default_rate(chip));
}

unsigned int com_prescaler_for(const struct com_chip *chip, u32 bit_rate)
{
	return ilog2(chip->clock_hz * com_multiplier_for(chip, bit_rate) / COM_LEAST_DIVISOR /
		     bit_rate);
}

const char *com_rate_name(u32 bit_rate)
{
	static const char *const names[] = {
		"156.25k", "312.5k", "625k", "1.25M", "2.5M", "5M", "10M"
	};

	return names[ilog2(bit_rate / FIP_ARCNET_MIN_RATE)];
}

void com_chip_timing(const struct fip_arcnet_settings *settings, struct com_timing *timing)
{
	u64 bit = com_bit_ns(settings->bit_rate);
	unsigned int factor = settings->timeout_factor;
	u64 silent_bits = COM_BURST_BITS + COM_IDLE_BITS * factor +
			  COM_WAIT_PER_ID_BITS * FIP_ARCNET_MAX_NODE;
	u64 silence = bit * silent_bits;

	timing->response = bit * COM_RESPONSE_BITS * factor;
	timing->burst = bit * COM_BURST_BITS;
	timing->slowest_silence = com_bit_ns(FIP_ARCNET_MIN_RATE) * silent_bits;
	/* A fast card's own wait would fit many times into a slow ring's silence. */
	timing->silence = 2 * silence < timing->slowest_silence ? timing->slowest_silence : silence;
	timing->reconfiguration = silence +
				  (bit * COM_TOKEN_BITS + timing->response) * FIP_ARCNET_MAX_NODE;
	timing->grace = timing->reconfiguration + timing->reconfiguration / 2;
	timing->token_timeout = bit * (COM_TOKEN_TIMEOUT_BITS / (256 / settings->max_nodes));
	if (factor > 1)
		timing->token_timeout *= 2;
}
