// SPDX-License-Identifier: GPL-2.0-only
/* The running chip: its status, commands and pages. */
#include <linux/string.h>

#include "chip_io.h"

#define COM_FIRST_RX_PAGE	0
#define COM_FIRST_TX_PAGE	COM_CHAIN

#define COM_INTERRUPTS	(COM_STATUS_TRI | COM_DIAG_EXCNAK | COM_STATUS_RECON | COM_STATUS_TTA)

/* RECON and EXCNAK take 0.1 ms or more to come again, so one that lasts is stuck. */
#define COM_ROUNDS_TO_CLEAR	6
/* RI may show for a moment between two chained pages, so only a lasting one counts. */
#define COM_DEAF_MS		10

/* Nothing more is asked of the chip until it has been reset. */
static void com_note_trouble(struct com_chip *chip, enum com_trouble trouble)
{
	com_write(chip, COM_REG_MASK, 0);
	chip->run.awake = false;
	chip->run.interrupts_on = false;
	chip->news.trouble = trouble;
	/* Its latest acknowledgements may have been nonsense too. */
	if (trouble == COM_CONFUSED)
		chip->news.sent = 0;
}

/* A deaf chip keeps saying that it has no page to receive into, although it was given one. */
static bool com_is_deaf(struct com_run *run, u8 status)
{
	if (!run->receives || (status & (COM_STATUS_TRI | COM_STATUS_RI)) != COM_STATUS_RI) {
		run->deaf_since = 0;
		return false;
	}
	run->deaf_since = run->deaf_since ?: ktime_get();
	return ktime_after(ktime_get(), ktime_add_ms(run->deaf_since, COM_DEAF_MS));
}

static bool com_status_is_impossible(struct com_run *run, u8 status)
{
	return status & COM_STATUS_TEST || (status & COM_STATUS_TRI && !run->receives) ||
	       (status & COM_STATUS_TTA && !run->transmits) || com_is_deaf(run, status);
}

/* Returns the status, or -EIO if the chip is no longer as it was set up. */
static int com_read_status(struct com_chip *chip)
{
	u8 status;

	lockdep_assert_held(&chip->lock);
	if (!chip->run.awake)
		return -EIO;

	status = com_read(chip, COM_REG_STATUS);
	if (status == 0xff)
		com_note_trouble(chip, COM_ABSENT);
	else if (status & COM_STATUS_POR)
		com_note_trouble(chip, COM_WAS_RESET);
	else if (com_status_is_impossible(&chip->run, status))
		com_note_trouble(chip, COM_CONFUSED);
	return chip->run.awake ? status : -EIO;
}

/*
 * The command that clears EXCNAK clears POR too, and so hides a reset that came just before it.
 * A hard reset shows in the configuration, and com_is_deaf() finds a soft one.
 */
static void com_clear_excessive_naks(struct com_chip *chip)
{
	com_command(chip, COM_CMD_CLEAR_POR);
	if (!(com_read(chip, COM_REG_CONFIG) & COM_CONFIG_CCHEN))
		com_note_trouble(chip, COM_WAS_RESET);
}

/* Returns the diagnostic register, or -EIO. Reading clears most flags, so it goes into the news. */
static int com_take_diagnostics(struct com_chip *chip, ktime_t now)
{
	struct com_news *news = &chip->news;
	u8 diag = com_read(chip, COM_REG_DIAG);

	if (diag == 0xff && com_read_status(chip) < 0)
		return -EIO;

	news->seen.polled = now;
	if (diag & COM_DIAG_RCVACT) {
		news->seen.activity = now;
		news->activity = true;
		chip->run.heard_activity = true;
	}
	if (diag & COM_DIAG_TOKEN) {
		if (!chip->run.is_in_doubt)
			news->seen.token = now;
		news->token = true;
	}
	if (diag & COM_DIAG_DUPID && !chip->run.is_in_doubt) {
		news->seen.own_id = now;
		news->own_id = true;
	}
	if (diag & COM_DIAG_TENTID)
		news->tentative_id = true;
	if (diag & COM_DIAG_NEW_NEXT_ID)
		news->new_next_id = true;
	/* MYRECON comes with the burst, and RECON only with the silence after it. */
	if (diag & COM_DIAG_MYRECON)
		chip->run.caused_reconfiguration = true;
	if (diag & COM_DIAG_EXCNAK) {
		com_clear_excessive_naks(chip);
		if (chip->run.transmits && ++chip->run.nak_rounds >= chip->nak_rounds)
			news->excessive_naks = true;
	}
	return chip->run.awake ? diag : -EIO;
}

static void com_note_arrival(struct com_chip *chip, ktime_t now)
{
	com_command(chip, COM_CMD_CLEAR_RX);
	if (!--chip->run.receives)
		chip->news.overrun = true;
	chip->news.received_at[chip->news.received++] = now;
}

static void com_note_status(struct com_chip *chip, u8 status, ktime_t now)
{
	struct com_news *news = &chip->news;
	struct com_run *run = &chip->run;

	if (status & COM_STATUS_TRI)
		com_note_arrival(chip, now);
	if (status & COM_STATUS_TTA) {
		com_command(chip, COM_CMD_CLEAR_TX);
		run->transmits--;
		news->acknowledged[news->sent] = status & COM_STATUS_TMA;
		news->sent_at[news->sent++] = now;
		/* The NAKs may have been this frame's. The next frame's would come again. */
		news->excessive_naks = false;
		run->nak_rounds = 0;
	} else if (run->withdrawing && status & COM_STATUS_TA) {
		run->withdrawing = false;
		run->transmits = 0;
		run->nak_rounds = 0;
		news->withdrawn = true;
	}
	if (status & COM_STATUS_RECON) {
		com_command(chip, COM_CMD_CLEAR_RECON);
		news->reconfigurations++;
		news->own_reconfiguration |= run->caused_reconfiguration;
		run->caused_reconfiguration = false;
	}
}

/*
 * An interrupt needs the diagnostic register for EXCNAK while there are frames to send,
 * for MYRECON with RECON, and for DUPID off the line. Its other flags wait for a poll.
 */
static bool com_interrupt_needs_diagnostics(const struct com_chip *chip, u8 status)
{
	return chip->run.transmits || status & COM_STATUS_RECON ||
	       !(chip->config & COM_CONFIG_TXEN);
}

/* Acknowledges one round of reports. Returns them as bits of COM_INTERRUPTS, or -EIO. */
static int com_collect_round(struct com_chip *chip, bool is_poll, ktime_t now)
{
	int status = com_read_status(chip);
	int diag = 0;

	if (status < 0)
		return status;
	if (is_poll || com_interrupt_needs_diagnostics(chip, status))
		diag = com_take_diagnostics(chip, now);
	if (diag < 0)
		return diag;
	com_note_status(chip, status, now);
	return (status | (diag & COM_DIAG_EXCNAK)) & COM_INTERRUPTS;
}

/*
 * Returns whether there is news that needs attention now. The line is level-triggered,
 * so frames need one round. The rare flags get another, lest a stuck one storm for ever.
 */
static bool com_collect(struct com_chip *chip, bool is_poll)
{
	ktime_t now = ktime_get();
	unsigned int round;

	if (is_poll)
		chip->news.seen.polled = now;
	for (round = 0; round < COM_ROUNDS_TO_CLEAR; round++) {
		int reports = com_collect_round(chip, is_poll, now);

		if (reports < 0 || !(reports & (COM_STATUS_RECON | COM_DIAG_EXCNAK)))
			return reports || round;
	}
	com_note_trouble(chip, COM_CONFUSED);
	return true;
}

bool com_chip_interrupt(struct com_chip *chip)
{
	unsigned long flags;
	bool is_ours;

	raw_spin_lock_irqsave(&chip->lock, flags);
	is_ours = chip->run.interrupts_on && com_collect(chip, false);
	raw_spin_unlock_irqrestore(&chip->lock, flags);
	return is_ours;
}

void com_chip_poll(struct com_chip *chip, struct com_sightings *seen)
{
	raw_spin_lock_irq(&chip->lock);
	com_collect(chip, true);
	*seen = chip->news.seen;
	raw_spin_unlock_irq(&chip->lock);
}

/* Hands over the news. It polls the chip first, unless that was done within @poll_interval. */
void com_chip_take_news(struct com_chip *chip, ktime_t poll_interval, struct com_news *news)
{
	raw_spin_lock_irq(&chip->lock);
	if (ktime_sub(ktime_get(), chip->news.seen.polled) >= poll_interval)
		chip->news.missed_interrupt = com_collect(chip, true) && chip->run.interrupts_on;
	*news = chip->news;
	chip->news = (struct com_news){ .seen = news->seen };
	raw_spin_unlock_irq(&chip->lock);
}

bool com_chip_has_urgent_news(struct com_chip *chip)
{
	const struct com_news *news = &chip->news;
	bool urgent;

	raw_spin_lock_irq(&chip->lock);
	urgent = news->trouble || news->received || news->sent || news->excessive_naks ||
		 news->withdrawn || news->reconfigurations;
	raw_spin_unlock_irq(&chip->lock);
	return urgent;
}

/* Tells whether anything was on the line since the chip was reset. */
bool com_chip_has_heard_activity(struct com_chip *chip)
{
	bool heard;

	raw_spin_lock_irq(&chip->lock);
	com_collect(chip, true);
	heard = chip->run.heard_activity;
	raw_spin_unlock_irq(&chip->lock);
	return heard;
}

static void com_offer_page(struct com_chip *chip, unsigned int page)
{
	com_command(chip, COM_CMD_RECEIVE(page));
	chip->run.receives++;
}

void com_chip_start_receiver(struct com_chip *chip)
{
	unsigned int page;

	chip->next_rx_page = 0;
	raw_spin_lock_irq(&chip->lock);
	for (page = 0; page < COM_CHAIN; page++)
		com_offer_page(chip, COM_FIRST_RX_PAGE + page);
	com_write(chip, COM_REG_MASK, COM_INTERRUPTS);
	chip->run.interrupts_on = true;
	raw_spin_unlock_irq(&chip->lock);
}

/*
 * A reset or a removal during the copy has spoiled the frame, and a TRI that does not
 * clear means that there was none. Returns whether the chip shows neither.
 */
static bool com_return_page(struct com_chip *chip, unsigned int page)
{
	int status;

	raw_spin_lock_irq(&chip->lock);
	while ((status = com_read_status(chip)) >= 0 && status & COM_STATUS_TRI)
		com_note_arrival(chip, ktime_get());
	if (status >= 0)
		com_offer_page(chip, page);
	raw_spin_unlock_irq(&chip->lock);
	return status >= 0;
}

static unsigned int com_data_offset(unsigned int length)
{
	return (length <= FIP_ARCNET_MAX_SHORT ? COM_SHORT_PAGE_SIZE : COM_PAGE_SIZE) - length;
}

/* Returns 0 for a count that no frame has. */
static unsigned int com_read_length(struct com_chip *chip)
{
	unsigned int count = com_read(chip, COM_REG_DATA);
	unsigned int length = COM_SHORT_PAGE_SIZE - count;

	if (!count) {
		count = com_read(chip, COM_REG_DATA);
		length = COM_PAGE_SIZE - count;
	}
	return com_length_fits_wire(length) ? length : 0;
}

/* Empties the oldest full page, and gives it back to the chip. Returns false for a bad frame. */
bool com_chip_receive(struct com_chip *chip, struct fip_arcnet_packet *packet)
{
	unsigned int page = COM_FIRST_RX_PAGE + chip->next_rx_page;
	unsigned int address = page * COM_PAGE_SIZE;

	chip->next_rx_page = (chip->next_rx_page + 1) % COM_CHAIN;
	memset(packet, 0, offsetof(struct fip_arcnet_packet, data));
	com_point_at(chip, address, COM_POINTER_READ);
	packet->source = com_read(chip, COM_REG_DATA);
	packet->destination = com_read(chip, COM_REG_DATA);
	packet->length = com_read_length(chip);
	if (packet->length)
		com_read_ram(chip, address + com_data_offset(packet->length), packet->data,
			     packet->length);
	return com_return_page(chip, page) && packet->length && packet->source;
}

/* Copies a frame into a transmit page. The chip fills in the source itself. */
void com_chip_load(struct com_chip *chip, unsigned int page, const struct fip_arcnet_packet *packet)
{
	unsigned int address = (COM_FIRST_TX_PAGE + page) * COM_PAGE_SIZE;
	unsigned int offset = com_data_offset(packet->length);

	com_point_at(chip, address + 1, 0);
	com_write(chip, COM_REG_DATA, packet->destination);
	if (packet->length > FIP_ARCNET_MAX_SHORT)
		com_write(chip, COM_REG_DATA, 0);
	com_write(chip, COM_REG_DATA, offset);
	com_write_ram(chip, address + offset, packet->data, packet->length);
}

/* A reset during the copy would have spoiled the page. It is then not sent, and the news tells. */
void com_chip_transmit(struct com_chip *chip, unsigned int page)
{
	raw_spin_lock_irq(&chip->lock);
	if (com_read_status(chip) >= 0) {
		com_command(chip, COM_CMD_TRANSMIT(COM_FIRST_TX_PAGE + page));
		chip->run.transmits++;
	}
	raw_spin_unlock_irq(&chip->lock);
}

/*
 * Cancels all frames that the transmitter has, which takes effect with the next
 * token. Does nothing and returns false if the oldest has finished meanwhile.
 */
bool com_chip_withdraw(struct com_chip *chip)
{
	bool can_withdraw;
	unsigned int i;

	raw_spin_lock_irq(&chip->lock);
	com_collect(chip, true);
	can_withdraw = chip->run.awake && !chip->news.sent;
	for (i = 0; can_withdraw && i < chip->run.transmits; i++)
		com_command(chip, COM_CMD_DISABLE_TX);
	chip->run.withdrawing = can_withdraw;
	raw_spin_unlock_irq(&chip->lock);
	return can_withdraw;
}

u8 com_chip_next_id(struct com_chip *chip)
{
	u8 next_id;

	raw_spin_lock_irq(&chip->lock);
	next_id = com_read_window(chip, COM_SUB_NEXT_ID);
	chip->news.new_next_id = false;
	if (com_read_status(chip) < 0)
		next_id = 0;
	raw_spin_unlock_irq(&chip->lock);
	return next_id;
}

/* From here on, the news tells whether @node_id answers a token, and when we get one. */
void com_chip_probe_id(struct com_chip *chip, u8 node_id)
{
	raw_spin_lock_irq(&chip->lock);
	com_write_window(chip, COM_SUB_TENTATIVE_ID, node_id);
	com_collect(chip, true);
	chip->news.tentative_id = false;
	chip->news.own_id = false;
	raw_spin_unlock_irq(&chip->lock);
}
