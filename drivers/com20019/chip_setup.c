// SPDX-License-Identifier: GPL-2.0-only
/* Finding, resetting and setting up the COM20019i. Sections are those of its data sheet. */
#include <linux/delay.h>
#include <linux/string.h>

#include "chip_io.h"

/* The core signs the RAM within 96 us at the full rate (A.1). */
#define COM_WAKE_US		100
#define COM_WAKE_TRIES		5

#define COM_SLOWEST_RATE	156250

/* The protocol's times in bits, from sections 4.3 to 4.6. */
#define COM_RESPONSE_BITS	187
#define COM_IDLE_BITS		205
#define COM_TOKEN_BITS		39
#define COM_BURST_BITS		6885
#define COM_WAIT_PER_ID_BITS	365
#define COM_TOKEN_TIMEOUT_BITS	2100000

/* A write and a read at an odd address tell the chip its type of bus after a reset (6.7.1). */
static bool com_greet(struct com_chip *chip)
{
	com_write(chip, COM_REG_SUBADDRESS, 0);
	return !com_read(chip, COM_REG_SUBADDRESS);
}

/* The configuration repeats the sub-address (6.2.11), as a stranger's registers would not. */
static bool com_repeats_subaddress(struct com_chip *chip, u8 subaddress)
{
	com_write(chip, COM_REG_SUBADDRESS, subaddress);
	return (com_read(chip, COM_REG_CONFIG) & COM_CONFIG_SUBADDRESS) == subaddress;
}

/* The card may be something else altogether, so this writes to one register alone. */
int com_chip_identify(struct com_chip *chip)
{
	u8 answer;

	if (!com_greet(chip) || !com_repeats_subaddress(chip, COM_SUB_NEXT_ID) ||
	    !com_repeats_subaddress(chip, 0))
		return -ENODEV;

	com_write(chip, COM_REG_SUBADDRESS, COM_SUB_REVISION_C);
	answer = com_read(chip, COM_REG_SUBADDRESS);
	com_write(chip, COM_REG_SUBADDRESS, 0);
	if (answer == COM_SUB_REVISION_B)
		chip->revision = 'B';
	else if (answer == COM_SUB_REVISION_C)
		chip->revision = 'C';
	return 0;
}

static int com_prescaler_bits(const struct com_chip *chip, u32 bit_rate)
{
	if (bit_rate != 312500 && bit_rate != 156250)
		return -EINVAL;
	if (bit_rate == chip->clock_hz / 64)
		return COM_SETUP1_DIVIDE_64;
	return bit_rate == chip->clock_hz / 128 ? COM_SETUP1_DIVIDE_128 : -EINVAL;
}

static int com_timeout_bits(u8 factor)
{
	switch (factor) {
	case 1:
		return COM_CONFIG_ET1 | COM_CONFIG_ET2;
	case 4:
		return COM_CONFIG_ET2;
	case 8:
		return COM_CONFIG_ET1;
	case 16:
		return 0;
	default:
		return -EINVAL;
	}
}

static int com_reconfiguration_timer_bits(u8 max_nodes)
{
	static const u8 limits[] = { 255, 64, 32, 16 };
	const u8 *limit = memchr(limits, max_nodes, sizeof(limits));

	return limit ? limit - limits : -EINVAL;
}

/* Returns a text that says what is wrong with the settings, or NULL. */
const char *com_chip_check_settings(const struct com_chip *chip,
				    const struct fip_arcnet_settings *settings)
{
	if (com_prescaler_bits(chip, settings->bit_rate) < 0)
		return "the bit rate must be 312500, with a 20 MHz crystal, or 156250";
	if (com_timeout_bits(settings->timeout_factor) < 0)
		return "the timeout factor must be 1, 4, 8 or 16";
	if (com_reconfiguration_timer_bits(settings->max_nodes) < 0)
		return "the node limit must be 255, 64, 32 or 16";
	if (settings->nak_limit != 128 && settings->nak_limit != 4)
		return "the NAK limit must be 128 or 4";
	return NULL;
}

void com_chip_timing(const struct fip_arcnet_settings *settings, struct com_timing *timing)
{
	u64 bit = (u32)NSEC_PER_SEC / settings->bit_rate;
	unsigned int factor = settings->timeout_factor;
	u64 silent_bits = COM_BURST_BITS + COM_IDLE_BITS * factor +
			  COM_WAIT_PER_ID_BITS * FIP_ARCNET_MAX_NODE;

	timing->response = bit * COM_RESPONSE_BITS * factor;
	timing->burst = bit * COM_BURST_BITS;
	timing->silence = bit * silent_bits;
	timing->slowest_silence = NSEC_PER_SEC / COM_SLOWEST_RATE * silent_bits;
	timing->reconfiguration = timing->silence +
				  (bit * COM_TOKEN_BITS + timing->response) * FIP_ARCNET_MAX_NODE;
	timing->grace = timing->reconfiguration + timing->reconfiguration / 2;
	timing->token_timeout = bit * (COM_TOKEN_TIMEOUT_BITS / (256 / settings->max_nodes));
	if (factor > 1)
		timing->token_timeout *= 2;
}

/* Takes the chip off the line and holds it in reset, which empties its command queues. */
void com_chip_silence(struct com_chip *chip)
{
	raw_spin_lock_irq(&chip->lock);
	chip->config &= ~(COM_CONFIG_TXEN | COM_CONFIG_CCHEN);
	com_write(chip, COM_REG_MASK, 0);
	com_write(chip, COM_REG_CONFIG, chip->config | COM_CONFIG_BACKPLANE | COM_CONFIG_RESET);
	/* Its read also pushes the writes through the bridges. */
	com_greet(chip);
	chip->run = (struct com_run){};
	chip->news = (struct com_news){ .seen = chip->news.seen };
	raw_spin_unlock_irq(&chip->lock);
}

/* This spins rather than sleeps, since the card's lock is held. */
static bool com_core_has_woken(struct com_chip *chip, u8 node_id)
{
	const u8 after_reset = COM_STATUS_TRI | COM_STATUS_POR | COM_STATUS_TTA;
	unsigned int try;

	for (try = 0; try < COM_WAKE_TRIES; try++) {
		udelay(COM_WAKE_US);
		com_point_at(chip, 0, COM_POINTER_READ);
		if (com_read(chip, COM_REG_DATA) == COM_SIGNATURE &&
		    com_read(chip, COM_REG_DATA) == node_id)
			return (com_read(chip, COM_REG_STATUS) &
				(after_reset | COM_STATUS_TEST)) == after_reset;
	}
	return false;
}

/* POR is set all through the set-up, so only the registers show a second reset during it. */
static bool com_setup_has_held(struct com_chip *chip, u8 node_id, u8 setup2)
{
	return (com_read(chip, COM_REG_CONFIG) & ~COM_CONFIG_SUBADDRESS) == chip->config &&
	       com_read_window(chip, COM_SUB_NODE_ID) == node_id &&
	       (com_read_window(chip, COM_SUB_SETUP1) & COM_SETUP1_DEFINED) == chip->setup1 &&
	       (com_read_window(chip, COM_SUB_SETUP2) & COM_SETUP2_DEFINED) == setup2;
}

/* Sets the chip up. It is left off the line and without interrupts, but it watches the line. */
int com_chip_reset(struct com_chip *chip, const struct fip_arcnet_settings *settings)
{
	/* The chip's core sleeps until it has an ID. Off the line, no other node sees it. */
	u8 node_id = settings->node_id ?: FIP_ARCNET_MAX_NODE;
	u8 setup2 = COM_SETUP2_EF | COM_SETUP2_NOSYNC |
		    com_reconfiguration_timer_bits(settings->max_nodes);
	bool has_held;

	if (!com_greet(chip))
		return -EIO;
	com_chip_silence(chip);

	raw_spin_lock_irq(&chip->lock);
	chip->config = COM_CONFIG_BACKPLANE | com_timeout_bits(settings->timeout_factor);
	chip->setup1 = com_prescaler_bits(chip, settings->bit_rate) |
		       (chip->push_pull ? COM_SETUP1_P1MODE : 0);
	com_write(chip, COM_REG_CONFIG, chip->config);
	com_write_window(chip, COM_SUB_SETUP2, setup2);
	com_write_window(chip, COM_SUB_NODE_ID, 0);
	com_write_window(chip, COM_SUB_SETUP1, chip->setup1);
	com_write_window(chip, COM_SUB_NODE_ID, node_id);
	raw_spin_unlock_irq(&chip->lock);

	if (!com_core_has_woken(chip, node_id))
		return -EIO;

	raw_spin_lock_irq(&chip->lock);
	com_write(chip, COM_REG_COMMAND, COM_CMD_CLEAR_POR | COM_CMD_CLEAR_RECON);
	com_write(chip, COM_REG_COMMAND, COM_CMD_LONG_FRAMES);
	chip->config |= COM_CONFIG_CCHEN;
	com_write(chip, COM_REG_CONFIG, chip->config);
	has_held = com_setup_has_held(chip, node_id, setup2);
	chip->run.awake = has_held;
	raw_spin_unlock_irq(&chip->lock);
	return has_held ? 0 : -EIO;
}

void com_chip_set_on_line(struct com_chip *chip, bool on_line)
{
	raw_spin_lock_irq(&chip->lock);
	if (chip->run.awake) {
		chip->config &= ~COM_CONFIG_TXEN;
		chip->config |= on_line ? COM_CONFIG_TXEN : 0;
		com_write(chip, COM_REG_CONFIG, chip->config);
	}
	raw_spin_unlock_irq(&chip->lock);
}

void com_chip_set_options(struct com_chip *chip, bool receive_all, bool four_naks)
{
	u8 setup1;

	raw_spin_lock_irq(&chip->lock);
	setup1 = chip->setup1 & ~(COM_SETUP1_RCVALL | COM_SETUP1_FOURNAKS);
	setup1 |= (receive_all ? COM_SETUP1_RCVALL : 0) | (four_naks ? COM_SETUP1_FOURNAKS : 0);
	if (chip->run.awake && setup1 != chip->setup1) {
		chip->setup1 = setup1;
		com_write_window(chip, COM_SUB_SETUP1, setup1);
	}
	raw_spin_unlock_irq(&chip->lock);
}
