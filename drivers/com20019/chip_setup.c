// SPDX-License-Identifier: GPL-2.0-only
/* Finding, resetting and setting up the chip. Sections are those of the COM20019i's data sheet. */
#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/string.h>

#include "chip_io.h"

/* The chip's core writes COM_SIGNATURE to the RAM within 96 us at 312.5 kbit/s (A.1). */
#define COM_WAKE_US		100
#define COM_WAKE_TRIES		5

/* A new clock multiplier stops the core for 1 ms, and udelay() may run a little short. */
#define COM_MULTIPLIER_LOCK_US	1100
#define COM_RESERVED_MULTIPLIER	3

#define COM_NAKS_IN_ROUND	4

const char *com_chip_name(const struct com_chip *chip)
{
	static const char *const names[] = {
		[FIP_ARCNET_COM20019I] = "COM20019i",
		[FIP_ARCNET_COM20020_OLD] = "early COM20020",
		[FIP_ARCNET_COM20020_5] = "COM20020-5",
		[FIP_ARCNET_COM20020] = "COM20020",
		[FIP_ARCNET_COM20022] = "COM20022",
	};

	return names[chip->type];
}

/*
 * A write and a read at an odd address tell the chip its type of bus after a reset (6.7.1).
 * If the card is not what it was said to be, a write to the sub-address register does
 * least harm, but a COM20020 may lack that register. Returns whether the chip answers.
 */
static bool com_greet(struct com_chip *chip)
{
	if (chip->type != FIP_ARCNET_COM20019I) {
		com_command(chip, COM_CMD_CLEAR_TX);
		return com_read(chip, COM_REG_DIAG) != 0xff;
	}
	com_write(chip, COM_REG_SUBADDRESS, 0);
	return !com_read(chip, COM_REG_SUBADDRESS);
}

/* The configuration register mirrors the sub-address (6.2.11), which another device's would not. */
static bool com_repeats_subaddress(struct com_chip *chip, u8 subaddress)
{
	com_write(chip, COM_REG_SUBADDRESS, subaddress);
	return (com_read(chip, COM_REG_CONFIG) & COM_CONFIG_SUBADDRESS) == subaddress;
}

static void com_read_revision(struct com_chip *chip)
{
	u8 answer;

	com_write(chip, COM_REG_SUBADDRESS, COM_SUB_REVISION_C);
	answer = com_read(chip, COM_REG_SUBADDRESS);
	com_write(chip, COM_REG_SUBADDRESS, 0);
	if (answer == COM_SUB_REVISION_B)
		chip->revision = 'B';
	else if (answer == COM_SUB_REVISION_C)
		chip->revision = 'C';
}

static unsigned int com_read_multiplier(struct com_chip *chip)
{
	if (com_top_rate(chip) == com_default_rate(chip))
		return 1;
	return 1 + FIELD_GET(COM_SETUP2_CKUP, com_read_window(chip, COM_SUB_SETUP2));
}

/*
 * No register tells the chips apart, so the type comes from the card's ID, and only the
 * age of a COM20020 from the chip. A card that is said to have a COM20019i may be
 * something else altogether, so for that type this writes to one register alone.
 */
int com_chip_identify(struct com_chip *chip)
{
	if (!com_greet(chip))
		return -ENODEV;

	if (com_repeats_subaddress(chip, COM_SUB_NEXT_ID) && com_repeats_subaddress(chip, 0)) {
		com_read_revision(chip);
		/* A later COM20020 reaches 5 Mbit/s by its multiplier, with half the crystal. */
		if (chip->type == FIP_ARCNET_COM20020_5) {
			chip->type = FIP_ARCNET_COM20020;
			chip->clock_hz = min(chip->clock_hz, COM_MULTIPLIED_CRYSTAL);
		}
	} else if (chip->type == FIP_ARCNET_COM20019I) {
		return -ENODEV;
	} else if (chip->type != FIP_ARCNET_COM20020_5) {
		chip->type = FIP_ARCNET_COM20020_OLD;
	}

	/* Another driver may have set it. */
	chip->multiplier = com_read_multiplier(chip);
	return chip->multiplier == COM_RESERVED_MULTIPLIER ? -ERANGE : 0;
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

/* Returns a text that says what is wrong with the settings beside the rate, or NULL. */
const char *com_chip_check_settings(const struct com_chip *chip,
				    const struct fip_arcnet_settings *settings)
{
	if (settings->line_code > FIP_ARCNET_DIPULSE)
		return "the line code must be backplane or dipulse";
	if (settings->line_code == FIP_ARCNET_DIPULSE && !chip->has_dipulse)
		return "this card's only line code is backplane";
	if (com_timeout_bits(settings->timeout_factor) < 0)
		return "the timeout factor must be 1, 4, 8 or 16";
	if (com_reconfiguration_timer_bits(settings->max_nodes) < 0)
		return "the node limit must be 255, 64, 32 or 16";
	if (com_chip_is_old(chip) && settings->max_nodes != FIP_ARCNET_MAX_NODE)
		return "this card's chip has no other node limit than 255";
	if (settings->nak_limit != 128 && settings->nak_limit != 4)
		return "the NAK limit must be 128 or 4";
	return NULL;
}

/* Without Setup 2's EF bit, a command needs a pause before it. This is the longer one in A.2.1. */
static unsigned int com_pause_without_ef(u32 bit_rate)
{
	return com_bit_ns(bit_rate) / 2;
}

/* Returns whether the chip answers. */
static bool com_silence(struct com_chip *chip)
{
	bool answers;

	raw_spin_lock_irq(&chip->lock);
	/* Until a set-up has held, the chip may be at any rate, and may lack EF. */
	chip->command_pause_ns = com_pause_without_ef(FIP_ARCNET_MIN_RATE);
	answers = com_greet(chip);
	chip->config &= ~(COM_CONFIG_TXEN | COM_CONFIG_CCHEN);
	com_write(chip, COM_REG_MASK, 0);
	com_write(chip, COM_REG_CONFIG, chip->config | COM_CONFIG_RESET);
	/* Its read also pushes the writes through the bridges. */
	com_greet(chip);
	chip->run = (struct com_run){};
	chip->news = (struct com_news){ .seen = chip->news.seen };
	raw_spin_unlock_irq(&chip->lock);
	return answers;
}

/* Takes the chip off the line and holds it in reset, which empties its command queues. */
void com_chip_silence(struct com_chip *chip)
{
	com_silence(chip);
}

static bool com_ram_is_signed(struct com_chip *chip, u8 node_id)
{
	com_point_at(chip, 0, COM_POINTER_READ);
	return com_read(chip, COM_REG_DATA) == COM_SIGNATURE &&
	       com_read(chip, COM_REG_DATA) == node_id;
}

/*
 * This spins rather than sleeps, since the card's lock is held. An old chip signs only
 * when the line is idle (A.1), which may take long, so its registers have to do as proof.
 */
static bool com_core_has_woken(struct com_chip *chip, u8 node_id)
{
	const u8 after_reset = COM_STATUS_TRI | COM_STATUS_POR | COM_STATUS_TTA;
	unsigned int try;

	for (try = 0; try < COM_WAKE_TRIES; try++) {
		udelay(COM_WAKE_US);
		if (com_chip_is_old(chip) || com_ram_is_signed(chip, node_id))
			return (com_read(chip, COM_REG_STATUS) &
				(after_reset | COM_STATUS_TEST)) == after_reset;
	}
	return false;
}

/* POR is set all through the set-up, so only the registers show a second reset during it. */
static bool com_setup_has_held(struct com_chip *chip, u8 node_id, u8 setup2)
{
	u8 defined = COM_SETUP2_DEFINED | (setup2 & COM_SETUP2_CKUP);

	return (com_read(chip, COM_REG_CONFIG) & ~COM_CONFIG_SUBADDRESS) == chip->config &&
	       com_read_window(chip, COM_SUB_NODE_ID) == node_id &&
	       (com_read_window(chip, COM_SUB_SETUP1) & COM_SETUP1_DEFINED) == chip->setup1 &&
	       (com_chip_is_old(chip) ||
		(com_read_window(chip, COM_SUB_SETUP2) & defined) == setup2);
}

/* Puts the core to sleep and sets its clock. Returns the value of Setup 2. */
static u8 com_set_clock(struct com_chip *chip, u32 bit_rate, u8 max_nodes)
{
	unsigned int multiplier;
	u8 setup2;

	lockdep_assert_held(&chip->lock);

	/* A hardware reset clears the multiplier, and nothing but this driver sets it. */
	if (chip->multiplier > 1 && com_read_multiplier(chip) == 1)
		chip->multiplier = 1;
	multiplier = com_multiplier_for(chip, bit_rate);
	setup2 = COM_SETUP2_EF | COM_SETUP2_NOSYNC | com_reconfiguration_timer_bits(max_nodes) |
		 FIELD_PREP(COM_SETUP2_CKUP, multiplier - 1);
	chip->setup1 = FIELD_PREP(COM_SETUP1_PRESCALER, com_prescaler_for(chip, bit_rate)) |
		       COM_SETUP1_FOURNAKS | (chip->push_pull ? COM_SETUP1_P1MODE : 0) |
		       (multiplier > 1 ? COM_SETUP1_SLOWARB : 0);

	com_write_window(chip, COM_SUB_NODE_ID, 0);
	if (!com_chip_is_old(chip))
		com_write_window(chip, COM_SUB_SETUP2, setup2);
	com_write_window(chip, COM_SUB_SETUP1, chip->setup1);
	return setup2;
}

static void com_start_core(struct com_chip *chip, u32 bit_rate, u8 node_id)
{
	static const u8 blank[2];

	if (com_multiplier_for(chip, bit_rate) != chip->multiplier) {
		chip->multiplier = com_multiplier_for(chip, bit_rate);
		udelay(COM_MULTIPLIER_LOCK_US);
	}

	raw_spin_lock_irq(&chip->lock);
	if (chip->multiplier > 1)
		com_command(chip, COM_CMD_START_CORE);
	/* A soft reset keeps the RAM, and with it the signature from last time. */
	com_write_ram(chip, 0, blank, sizeof(blank));
	com_write_window(chip, COM_SUB_NODE_ID, node_id);
	raw_spin_unlock_irq(&chip->lock);
}

/*
 * Sets the chip up, with @bit_rate and @line_code in place of those in @settings.
 * It is left off the line and without interrupts, but it watches the line.
 */
int com_chip_reset(struct com_chip *chip, const struct fip_arcnet_settings *settings, u32 bit_rate,
		   enum fip_arcnet_line_code line_code)
{
	/* The chip's core sleeps until it has an ID. Off the line, no other node sees it. */
	u8 node_id = settings->node_id ?: FIP_ARCNET_MAX_NODE;
	bool has_held;
	u8 setup2;

	if (!com_silence(chip))
		return -EIO;

	raw_spin_lock_irq(&chip->lock);
	chip->config = com_timeout_bits(settings->timeout_factor) |
		       (line_code == FIP_ARCNET_BACKPLANE ? COM_CONFIG_BACKPLANE : 0);
	com_write(chip, COM_REG_CONFIG, chip->config);
	setup2 = com_set_clock(chip, bit_rate, settings->max_nodes);
	raw_spin_unlock_irq(&chip->lock);

	com_start_core(chip, bit_rate, node_id);
	if (!com_core_has_woken(chip, node_id))
		return -EIO;

	raw_spin_lock_irq(&chip->lock);
	com_command(chip, COM_CMD_CLEAR_POR | COM_CMD_CLEAR_RECON);
	com_command(chip, COM_CMD_LONG_FRAMES);
	chip->config |= COM_CONFIG_CCHEN;
	com_write(chip, COM_REG_CONFIG, chip->config);
	has_held = com_setup_has_held(chip, node_id, setup2);
	chip->run.awake = has_held;
	if (has_held)
		chip->command_pause_ns = com_chip_is_old(chip) ? com_pause_without_ef(bit_rate) : 0;
	raw_spin_unlock_irq(&chip->lock);
	return has_held ? 0 : -EIO;
}

/*
 * A hunt is only guessing the rate, so until the next reset the tokens that the chip hears are
 * not recorded as sightings, and an answer to our ID is not taken for a twin.
 */
void com_chip_doubt_setting(struct com_chip *chip)
{
	raw_spin_lock_irq(&chip->lock);
	chip->run.is_in_doubt = true;
	raw_spin_unlock_irq(&chip->lock);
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

/*
 * The chip's count of NAKs may carry over from earlier frames, so its first EXCNAK can
 * come with a frame's first NAK. We therefore let it count to four, and count those rounds.
 */
void com_chip_set_options(struct com_chip *chip, bool receive_all, unsigned int nak_limit)
{
	u8 setup1;

	raw_spin_lock_irq(&chip->lock);
	chip->nak_rounds = max(nak_limit / COM_NAKS_IN_ROUND, 2U);
	setup1 = (chip->setup1 & ~COM_SETUP1_RCVALL) | (receive_all ? COM_SETUP1_RCVALL : 0);
	if (chip->run.awake && setup1 != chip->setup1) {
		chip->setup1 = setup1;
		com_write_window(chip, COM_SUB_SETUP1, setup1);
	}
	raw_spin_unlock_irq(&chip->lock);
}
