// SPDX-License-Identifier: GPL-2.0-only
/* The register sequences of the MICROFIP User Reference Manual, chapter 3, section 4. */

#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/pci.h>

#include "card.h"
#include "trace.h"

/* A reset takes 40 clocks, or 2 us at 20 MHz, from whenever the card's bridge passes it on. */
#define RESET_TIME_US	10

u8 microfip_read(const struct microfip_chip *chip, unsigned int reg)
{
	u8 value = ioread8(chip->base + reg * chip->stride);

	trace_microfip_read(chip, reg, value);
	return value;
}

void microfip_write(const struct microfip_chip *chip, unsigned int reg, u8 value)
{
	trace_microfip_write(chip, reg, value);
	iowrite8(value, chip->base + reg * chip->stride);
}

void microfip_read_bytes(const struct microfip_chip *chip, unsigned int reg, u8 *bytes,
			 size_t length)
{
	while (length--)
		*bytes++ = microfip_read(chip, reg++);
}

void microfip_write_bytes(const struct microfip_chip *chip, unsigned int reg, const u8 *bytes,
			  size_t length)
{
	while (length--)
		microfip_write(chip, reg++, *bytes++);
}

/* An empty socket reads as all ones, which is a reserved value for CONFC. */
bool microfip_chip_is_present(const struct microfip_chip *chip)
{
	return microfip_read(chip, CONFE) != 0xff || microfip_read(chip, CONFC) != 0xff;
}

/*
 * Tells whether a programmed chip still has its settings. ARCNL is never set to all
 * zeros or all ones, as it reads after a reset or on a card that has been pulled.
 */
bool microfip_chip_is_intact(const struct microfip *mf, unsigned int index)
{
	return microfip_read(&mf->chips[index], ARCNL) == (mf->setup->arcn & 0xff);
}

/* Gives commands to the chip that does the messages. CONFA's settings have to be repeated. */
void microfip_command(struct microfip *mf, u8 commands)
{
	u8 restart = mf->media.holds_trips ? CONFA_RESTART_NEVER : 0;

	lockdep_assert_held(&mf->lock);

	microfip_write(&mf->chips[0], CONFA,
		       mf->setup->confa | restart | mf->sender.sel_ack | commands);
}

static bool microfip_chip_holds(const struct microfip_chip *chip, u8 pattern)
{
	microfip_write(chip, VIDGL, pattern);
	/* An empty socket could give back the last byte that was on the data lines. */
	return microfip_read(chip, CONFE) == 0 && microfip_read(chip, VIDGL) == pattern;
}

void microfip_chips_reset(struct microfip *mf)
{
	unsigned int i;
	u16 vendor;

	lockdep_assert_held(&mf->lock);

	spin_lock_irq(&mf->irq_lock);
	for (i = 0; i < mf->num_chips; i++) {
		microfip_write(&mf->chips[i], RESET, 0);
		mf->chips[i].confb = 0;
		mf->chips[i].confe = 0;
		mf->chips[i].is_started = false;
	}
	spin_unlock_irq(&mf->irq_lock);
	mf->port_a = 0;
	WRITE_ONCE(mf->is_programmed, false);

	/* The chips must not be read during a reset, so a configuration read flushes the writes. */
	pci_read_config_word(mf->pdev, PCI_VENDOR_ID, &vendor);
	udelay(RESET_TIME_US);
}

/* Tells whether any chip is started or has interrupts enabled, as none has after a reset. */
bool microfip_chips_are_active(struct microfip *mf)
{
	unsigned int i;

	for (i = 0; i < mf->num_chips; i++) {
		const struct microfip_chip *chip = &mf->chips[i];

		if ((microfip_read(chip, CONFE) || (microfip_read(chip, CONFD) & CONFD_ENA_IDT)) &&
		    microfip_chip_is_present(chip))
			return true;
	}
	return false;
}

/* Tells whether chips that have just been reset work. */
bool microfip_chips_test(struct microfip *mf)
{
	unsigned int i;

	for (i = 0; i < mf->num_chips; i++) {
		if (!microfip_chip_holds(&mf->chips[i], 0x55) ||
		    !microfip_chip_holds(&mf->chips[i], 0xaa))
			return false;
	}
	return true;
}

static u8 microfip_cobmps_of(const struct microfip_place *place)
{
	return FIELD_PREP(COBMPS_COUNT, place->length / MICROFIP_BLOCK_SIZE) |
	       FIELD_PREP(COBMPS_FIRST, place->first_block);
}

static bool microfip_is_in_chip(const struct microfip_place *place, unsigned int index)
{
	return place->length && place->chip == index;
}

/* Returns whether the settings read back, which they do not if the chip was reset meanwhile. */
static bool microfip_prepare_chip(struct microfip *mf, unsigned int index)
{
	const struct microfip_setup *setup = mf->setup;
	u16 global_id = setup->places[MICROFIP_VAR_GLOBAL].id;
	struct microfip_chip *chip = &mf->chips[index];
	const struct {
		u8 reg;
		u8 value;
	} settings[] = {
		{ CONFB, MICROFIP_CONSUMED_BITS },
		{ CONFC, setup->confc },
		{ CONFD, setup->confd },
		{ CONFE, 0 },
		{ STADR, setup->address },
		{ MPSPR, setup->mpspr },
		{ VIDGL, global_id & 0xff },
		{ VIDGH, global_id >> 8 },
		{ SIDGL, setup->first_sync_id & 0xff },
		{ SIDGH, setup->first_sync_id >> 8 },
		{ MSSEG, setup->config.segment },
		{ ARCNL, setup->arcn & 0xff },
		{ ARCNH, setup->arcn >> 8 },
	};
	unsigned int i;

	chip->confb = MICROFIP_CONSUMED_BITS;
	microfip_write(chip, CONFA, setup->confa | CONFA_TX_OFF | CONFA_RX_OFF);
	for (i = 0; i < ARRAY_SIZE(settings); i++)
		microfip_write(chip, settings[i].reg, settings[i].value);
	for (i = 0; i < MICROFIP_NUM_VARS; i++) {
		const struct microfip_place *place = &setup->places[i];

		microfip_write(chip, COBMPS(i),
			       microfip_is_in_chip(place, index) ? microfip_cobmps_of(place) : 0);
	}
	microfip_write_bytes(chip, DATIDT, setup->config.identification, FIP_IDENTIFICATION_SIZE);

	for (i = 0; i < ARRAY_SIZE(settings); i++) {
		if (microfip_read(chip, settings[i].reg) != settings[i].value)
			return false;
	}
	return (microfip_read(chip, CONFA) & CONFA_SETTINGS) == setup->confa;
}

/* Programs chips that have just been reset, and returns whether they kept it all. */
bool microfip_chips_prepare(struct microfip *mf)
{
	unsigned int i;

	for (i = 0; i < mf->num_chips; i++) {
		if (!microfip_prepare_chip(mf, i))
			return false;
	}
	return true;
}

/* For a card whose port A resets the line drivers: holds @media_in_reset, and frees the rest. */
void microfip_chip_set_port_a(struct microfip *mf, u8 media_in_reset)
{
	u8 media = mf->wiring.port_a_inverted ? media_in_reset : PIA_MEDIA & ~media_in_reset;

	microfip_write(&mf->chips[0], PIA, mf->port_a | media);
}

static bool microfip_is_heard(const struct microfip *mf, unsigned int event)
{
	return fip_device_is_heard(mf->fdev, FIP_EVENT_BIT(event));
}

static u8 microfip_wanted_interrupts(const struct microfip *mf, unsigned int index)
{
	const struct microfip_setup *setup = mf->setup;
	unsigned int number;
	u8 causes = 0;

	for (number = 1; number < MICROFIP_NUM_VARS; number += 2) {
		if (microfip_is_in_chip(&setup->places[number], index))
			causes |= microfip_var_bit(number);
	}
	if (microfip_scans_with(mf, index))
		causes |= IRQ_SYNC;
	if (index != 0)
		return causes;

	if (setup->config.flags & FIP_STATION_MESSAGES)
		causes |= IRQ_MESSAGES;
	/* These two serve only as events, so they cost nothing while nobody listens. */
	if ((setup->config.flags & FIP_STATION_SYNC) && !setup->num_scanned &&
	    microfip_is_heard(mf, FIP_EVENT_SYNC))
		causes |= IRQ_SYNC;
	if (setup->places[MICROFIP_VAR_MESSAGES].length &&
	    microfip_is_heard(mf, FIP_EVENT_VAR_SENT))
		causes |= IRQ_VAR6;
	return causes;
}

void microfip_chips_select_interrupts(struct microfip *mf)
{
	unsigned int i;

	lockdep_assert_held(&mf->lock);

	for (i = 0; i < mf->num_chips; i++) {
		struct microfip_chip *chip = &mf->chips[i];
		u8 causes = microfip_wanted_interrupts(mf, i);

		if (causes == chip->confe)
			continue;
		spin_lock_irq(&mf->irq_lock);
		chip->confe = causes;
		microfip_write(chip, CONFE, causes);
		spin_unlock_irq(&mf->irq_lock);
	}
}

void microfip_chips_start(struct microfip *mf)
{
	unsigned int i;

	spin_lock_irq(&mf->irq_lock);
	for (i = 0; i < mf->num_chips; i++)
		mf->chips[i].is_started = true;
	spin_unlock_irq(&mf->irq_lock);

	microfip_chips_select_interrupts(mf);
	for (i = 0; i < mf->num_chips; i++)
		microfip_write(&mf->chips[i], CONFD, mf->setup->confd | CONFD_ENA_IDT);
}

/* Unlike a reset, this leaves the ports and the messages in the chip as they are. */
void microfip_chips_stop(struct microfip *mf)
{
	unsigned int i;

	lockdep_assert_held(&mf->lock);

	for (i = 0; i < mf->num_chips; i++) {
		struct microfip_chip *chip = &mf->chips[i];

		chip->confb = 0;
		microfip_write(chip, CONFD, mf->setup->confd);
		microfip_write(chip, CONFB, 0);

		spin_lock_irq(&mf->irq_lock);
		chip->is_started = false;
		chip->confe = 0;
		microfip_write(chip, CONFE, 0);
		/* A cause that is already pending would hold the shared line. */
		microfip_write(chip, IRQSA, 0);
		microfip_read(chip, IRQSA);
		spin_unlock_irq(&mf->irq_lock);
	}
}

/* Tells whether MPSSA shows a consumed variable valid, or a produced one locked. */
bool microfip_chip_flags(struct microfip *mf, unsigned int number)
{
	const struct microfip_chip *chip = &mf->chips[mf->setup->places[number].chip];

	return microfip_read(chip, MPSSA) & microfip_var_bit(number);
}

static void microfip_select_variable(const struct microfip *mf, const struct microfip_chip *chip,
				     unsigned int number)
{
	microfip_write(chip, CONFD,
		       mf->setup->confd | CONFD_ENA_IDT | FIELD_PREP(CONFD_VEC_NUV, number));
}

static void microfip_write_confb(struct microfip *mf, unsigned int number, u8 left_out)
{
	const struct microfip_chip *chip = &mf->chips[mf->setup->places[number].chip];

	microfip_write(chip, CONFB, chip->confb & ~left_out);
}

/* A consumed variable is off while it is copied, so that the bus cannot change it half way. */
void microfip_chip_turn_off(struct microfip *mf, unsigned int number)
{
	microfip_write_confb(mf, number, microfip_var_bit(number));
}

void microfip_chip_copy(struct microfip *mf, unsigned int number, u8 *data)
{
	const struct microfip_place *place = &mf->setup->places[number];
	const struct microfip_chip *chip = &mf->chips[place->chip];

	microfip_select_variable(mf, chip, number);
	microfip_read_bytes(chip, DATMPS(place->first_block), data, place->length);
}

void microfip_chip_turn_on(struct microfip *mf, unsigned int number)
{
	microfip_write_confb(mf, number, 0);
}

/*
 * The caller has seen that MPSSA does not show the variable locked. The bus keeps getting
 * the previous value until COBMPS is written, so the copy can be preempted. Returns the
 * time from which the value's refreshment runs.
 */
ktime_t microfip_chip_publish(struct microfip *mf, unsigned int number, const u8 *data)
{
	const struct microfip_place *place = &mf->setup->places[number];
	struct microfip_chip *chip = &mf->chips[place->chip];
	ktime_t now;

	lockdep_assert_held(&mf->lock);

	microfip_select_variable(mf, chip, number);
	microfip_write_bytes(chip, DATMPS(place->first_block), data, place->length);
	now = ktime_get();
	microfip_write(chip, COBMPS(number), microfip_cobmps_of(place));
	/* The manual's table 3.6 always ends with this write, so publishing may depend on it. */
	chip->confb |= microfip_var_bit(number);
	microfip_chip_turn_on(mf, number);
	return now;
}
