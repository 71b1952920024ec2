// SPDX-License-Identifier: GPL-2.0-only
/* Every access to the COM20019i's registers. Sections are those of its data sheet. */
#include <linux/delay.h>
#include <linux/io.h>
#include <linux/string.h>

#include "chip.h"
#include "regs.h"

#define COM_FIRST_RX_PAGE	0
#define COM_FIRST_TX_PAGE	COM_CHAIN

#define COM_INTERRUPTS	(COM_STATUS_TRI | COM_DIAG_EXCNAK | COM_STATUS_RECON | COM_STATUS_TTA)

/* The core signs the RAM within 96 us at the full rate (A.1). */
#define COM_WAKE_US		100
#define COM_WAKE_TRIES		10

/* The protocol's times in bits, from sections 4.3 to 4.6. */
#define COM_RESPONSE_BITS	187
#define COM_IDLE_BITS		205
#define COM_TOKEN_BITS		39
#define COM_BURST_BITS		6885
#define COM_WAIT_PER_ID_BITS	365
#define COM_TOKEN_TIMEOUT_BITS	2100000

static void __iomem *com_reg(const struct com_chip *chip, unsigned int reg)
{
	return chip->base + reg * chip->stride;
}

static u8 com_read(const struct com_chip *chip, unsigned int reg)
{
	return ioread8(com_reg(chip, reg));
}

static void com_write(const struct com_chip *chip, unsigned int reg, u8 value)
{
	iowrite8(value, com_reg(chip, reg));
}

static void com_write_window(const struct com_chip *chip, u8 subaddress, u8 value)
{
	com_write(chip, COM_REG_SUBADDRESS, subaddress);
	com_write(chip, COM_REG_WINDOW, value);
}

static void com_point_at(const struct com_chip *chip, unsigned int address, u8 direction)
{
	com_write(chip, COM_REG_POINTER_HIGH, direction | COM_POINTER_INCREMENT | address >> 8);
	com_write(chip, COM_REG_POINTER_LOW, address & 0xff);
}

/* A write and a read at an odd address also tell the chip its type of bus (6.7.1). */
int com_chip_identify(struct com_chip *chip)
{
	u8 answer;

	com_write(chip, COM_REG_SUBADDRESS, 0);
	if (com_read(chip, COM_REG_SUBADDRESS))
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

/* Returns what is wrong, or NULL. */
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

	timing->response = bit * COM_RESPONSE_BITS * factor;
	timing->silence = bit * (COM_BURST_BITS + COM_IDLE_BITS * factor +
				 COM_WAIT_PER_ID_BITS * FIP_ARCNET_MAX_NODE);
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
	spin_lock_irq(&chip->lock);
	chip->config &= ~(COM_CONFIG_TXEN | COM_CONFIG_CCHEN);
	com_write(chip, COM_REG_MASK, 0);
	com_write(chip, COM_REG_CONFIG, chip->config | COM_CONFIG_BACKPLANE | COM_CONFIG_RESET);
	chip->awake = false;
	chip->interrupts_on = false;
	chip->caused_reconfiguration = false;
	chip->news = (struct com_news){ .seen = chip->news.seen };
	spin_unlock_irq(&chip->lock);
}

static bool com_core_has_woken(struct com_chip *chip, u8 node_id)
{
	const u8 after_reset = COM_STATUS_TRI | COM_STATUS_POR | COM_STATUS_TTA;
	unsigned int try;

	for (try = 0; try < COM_WAKE_TRIES; try++) {
		usleep_range(COM_WAKE_US, 2 * COM_WAKE_US);
		com_point_at(chip, 0, COM_POINTER_READ);
		if (com_read(chip, COM_REG_DATA) == COM_SIGNATURE &&
		    com_read(chip, COM_REG_DATA) == node_id)
			return (com_read(chip, COM_REG_STATUS) &
				(after_reset | COM_STATUS_TEST)) == after_reset;
	}
	return false;
}

/* Leaves the chip off the line and without interrupts, but watching for com_chip_poll(). */
int com_chip_reset(struct com_chip *chip, const struct fip_arcnet_settings *settings)
{
	/* The core sleeps without an ID. Off the line, no other node sees this one. */
	u8 node_id = settings->node_id ?: FIP_ARCNET_MAX_NODE;

	com_chip_silence(chip);

	spin_lock_irq(&chip->lock);
	chip->config = COM_CONFIG_BACKPLANE | com_timeout_bits(settings->timeout_factor);
	chip->setup1 = com_prescaler_bits(chip, settings->bit_rate) |
		       (chip->push_pull ? COM_SETUP1_P1MODE : 0);
	com_write(chip, COM_REG_CONFIG, chip->config);
	com_write_window(chip, COM_SUB_SETUP2, COM_SETUP2_EF | COM_SETUP2_NOSYNC |
			 com_reconfiguration_timer_bits(settings->max_nodes));
	com_write_window(chip, COM_SUB_NODE_ID, 0);
	com_write_window(chip, COM_SUB_SETUP1, chip->setup1);
	com_write_window(chip, COM_SUB_NODE_ID, node_id);
	spin_unlock_irq(&chip->lock);

	if (!com_core_has_woken(chip, node_id))
		return -EIO;

	spin_lock_irq(&chip->lock);
	com_write(chip, COM_REG_COMMAND, COM_CMD_CLEAR_POR | COM_CMD_CLEAR_RECON);
	com_write(chip, COM_REG_COMMAND, COM_CMD_LONG_FRAMES);
	chip->config |= COM_CONFIG_CCHEN;
	com_write(chip, COM_REG_CONFIG, chip->config);
	chip->awake = true;
	spin_unlock_irq(&chip->lock);
	return 0;
}

void com_chip_start_receiver(struct com_chip *chip)
{
	unsigned int page;

	chip->next_rx_page = 0;
	spin_lock_irq(&chip->lock);
	for (page = 0; page < COM_CHAIN; page++)
		com_write(chip, COM_REG_COMMAND, COM_CMD_RECEIVE(COM_FIRST_RX_PAGE + page));
	com_write(chip, COM_REG_MASK, COM_INTERRUPTS);
	chip->interrupts_on = true;
	spin_unlock_irq(&chip->lock);
}

void com_chip_set_on_line(struct com_chip *chip, bool on_line)
{
	spin_lock_irq(&chip->lock);
	if (chip->awake) {
		chip->config &= ~COM_CONFIG_TXEN;
		chip->config |= on_line ? COM_CONFIG_TXEN : 0;
		com_write(chip, COM_REG_CONFIG, chip->config);
	}
	spin_unlock_irq(&chip->lock);
}

void com_chip_set_options(struct com_chip *chip, bool receive_all, bool four_naks)
{
	u8 setup1;

	spin_lock_irq(&chip->lock);
	setup1 = chip->setup1 & ~(COM_SETUP1_RCVALL | COM_SETUP1_FOURNAKS);
	setup1 |= (receive_all ? COM_SETUP1_RCVALL : 0) | (four_naks ? COM_SETUP1_FOURNAKS : 0);
	if (chip->awake && setup1 != chip->setup1) {
		chip->setup1 = setup1;
		com_write_window(chip, COM_SUB_SETUP1, setup1);
	}
	spin_unlock_irq(&chip->lock);
}

/* Nothing more is asked of the chip until it has been reset. */
static void com_note_trouble(struct com_chip *chip, enum com_trouble trouble)
{
	com_write(chip, COM_REG_MASK, 0);
	chip->awake = false;
	chip->interrupts_on = false;
	chip->news.trouble = trouble;
}

/* Returns the status, or -EIO if the chip is no longer as it was set up. */
static int com_read_status(struct com_chip *chip)
{
	u8 status;

	lockdep_assert_held(&chip->lock);
	if (!chip->awake)
		return -EIO;

	status = com_read(chip, COM_REG_STATUS);
	if (status == 0xff)
		com_note_trouble(chip, COM_ABSENT);
	else if (status & COM_STATUS_POR)
		com_note_trouble(chip, COM_WAS_RESET);
	return chip->awake ? status : -EIO;
}

/* Reading the register clears most of it, so this is the only place that does. */
static void com_note_diagnostics(struct com_chip *chip, u8 diag, ktime_t now)
{
	struct com_news *news = &chip->news;

	if (diag & COM_DIAG_RCVACT)
		news->seen.activity = now;
	if (diag & COM_DIAG_TOKEN) {
		news->seen.token = now;
		news->token = true;
	}
	if (diag & COM_DIAG_DUPID) {
		news->seen.own_id = now;
		news->own_id = true;
	}
	if (diag & COM_DIAG_TENTID)
		news->tentative_id = true;
	if (diag & COM_DIAG_NEW_NEXT_ID)
		news->new_next_id = true;
	/* This comes with the burst, and RECON only with the silence after it. */
	if (diag & COM_DIAG_MYRECON)
		chip->caused_reconfiguration = true;
	if (diag & COM_DIAG_EXCNAK) {
		com_write(chip, COM_REG_COMMAND, COM_CMD_CLEAR_POR);
		news->excessive_naks = true;
	}
}

static void com_note_status(struct com_chip *chip, u8 status, ktime_t now)
{
	struct com_news *news = &chip->news;

	if (status & COM_STATUS_TRI) {
		com_write(chip, COM_REG_COMMAND, COM_CMD_CLEAR_RX);
		news->received_at[news->received++] = now;
	}
	if (status & COM_STATUS_TTA) {
		com_write(chip, COM_REG_COMMAND, COM_CMD_CLEAR_TX);
		news->acknowledged[news->sent] = status & COM_STATUS_TMA;
		news->sent_at[news->sent++] = now;
		/* The NAKs may have been this frame's. If the next one's, they will recur. */
		news->excessive_naks = false;
	}
	news->transmitter_idle = (status & (COM_STATUS_TA | COM_STATUS_TTA)) == COM_STATUS_TA;
	if (status & COM_STATUS_RECON) {
		com_write(chip, COM_REG_COMMAND, COM_CMD_CLEAR_RECON);
		news->reconfigurations++;
		news->own_reconfiguration |= chip->caused_reconfiguration;
		chip->caused_reconfiguration = false;
	}
}

/* Acknowledges what the chip has to report. Returns whether that needs attention now. */
static bool com_collect(struct com_chip *chip)
{
	struct com_news *news = &chip->news;
	ktime_t now = ktime_get();
	int status;
	u8 diag;

	news->seen.polled = now;
	status = com_read_status(chip);
	if (status < 0)
		return true;
	if ((status & COM_STATUS_TRI && news->received == COM_CHAIN) ||
	    (status & COM_STATUS_TTA && news->sent == COM_CHAIN)) {
		com_note_trouble(chip, COM_CONFUSED);
		return true;
	}

	diag = com_read(chip, COM_REG_DIAG);
	if (diag == 0xff && com_read_status(chip) < 0)
		return true;
	com_note_diagnostics(chip, diag, now);
	com_note_status(chip, status, now);
	return status & (COM_STATUS_TRI | COM_STATUS_RECON | COM_STATUS_TTA) ||
	       diag & COM_DIAG_EXCNAK;
}

/* Returns whether there is news. The line is level-triggered, so one round is enough. */
bool com_chip_interrupt(struct com_chip *chip)
{
	unsigned long flags;
	bool is_ours;

	spin_lock_irqsave(&chip->lock, flags);
	is_ours = chip->interrupts_on && com_collect(chip);
	spin_unlock_irqrestore(&chip->lock, flags);
	return is_ours;
}

void com_chip_poll(struct com_chip *chip, struct com_sightings *seen)
{
	spin_lock_irq(&chip->lock);
	com_collect(chip);
	*seen = chip->news.seen;
	spin_unlock_irq(&chip->lock);
}

/* Asks the chip first, unless something did within @poll_interval. */
void com_chip_take_news(struct com_chip *chip, ktime_t poll_interval, struct com_news *news)
{
	spin_lock_irq(&chip->lock);
	if (ktime_sub(ktime_get(), chip->news.seen.polled) >= poll_interval)
		com_collect(chip);
	*news = chip->news;
	chip->news = (struct com_news){ .seen = news->seen };
	spin_unlock_irq(&chip->lock);
}

bool com_chip_has_urgent_news(struct com_chip *chip)
{
	const struct com_news *news = &chip->news;
	bool urgent;

	spin_lock_irq(&chip->lock);
	urgent = news->trouble || news->received || news->sent || news->excessive_naks ||
		 news->reconfigurations;
	spin_unlock_irq(&chip->lock);
	return urgent;
}

/* A reset or a removal during a copy spoils the frame, so look before going on. */
static int com_command_after_copy(struct com_chip *chip, u8 command)
{
	int status;

	spin_lock_irq(&chip->lock);
	status = com_read_status(chip);
	if (status >= 0)
		com_write(chip, COM_REG_COMMAND, command);
	spin_unlock_irq(&chip->lock);
	return min(status, 0);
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

/* Empties the oldest full page, and gives it back to the chip. */
int com_chip_receive(struct com_chip *chip, struct fip_arcnet_packet *packet)
{
	unsigned int page = COM_FIRST_RX_PAGE + chip->next_rx_page;
	unsigned int address = page * COM_PAGE_SIZE;
	int error;

	chip->next_rx_page = (chip->next_rx_page + 1) % COM_CHAIN;
	memset(packet, 0, offsetof(struct fip_arcnet_packet, data));
	com_point_at(chip, address, COM_POINTER_READ);
	packet->source = com_read(chip, COM_REG_DATA);
	packet->destination = com_read(chip, COM_REG_DATA);
	packet->length = com_read_length(chip);
	if (packet->length) {
		com_point_at(chip, address + com_data_offset(packet->length), COM_POINTER_READ);
		ioread8_rep(com_reg(chip, COM_REG_DATA), packet->data, packet->length);
	}

	error = com_command_after_copy(chip, COM_CMD_RECEIVE(page));
	if (error)
		return error;
	return packet->length && packet->source ? 0 : -EBADMSG;
}

/* The chip fills in the source. */
void com_chip_load(struct com_chip *chip, unsigned int slot, const struct fip_arcnet_packet *packet)
{
	unsigned int address = (COM_FIRST_TX_PAGE + slot) * COM_PAGE_SIZE;
	unsigned int offset = com_data_offset(packet->length);

	com_point_at(chip, address + 1, 0);
	com_write(chip, COM_REG_DATA, packet->destination);
	if (packet->length > FIP_ARCNET_MAX_SHORT)
		com_write(chip, COM_REG_DATA, 0);
	com_write(chip, COM_REG_DATA, offset);
	com_point_at(chip, address + offset, 0);
	iowrite8_rep(com_reg(chip, COM_REG_DATA), packet->data, packet->length);
}

/* If this fails, the next news tells why. */
void com_chip_transmit(struct com_chip *chip, unsigned int slot)
{
	com_command_after_copy(chip, COM_CMD_TRANSMIT(COM_FIRST_TX_PAGE + slot));
}

/*
 * Cancels all @frames that the transmitter has, which takes effect with the next
 * token. Does nothing and returns false if the oldest has finished meanwhile.
 */
bool com_chip_withdraw(struct com_chip *chip, unsigned int frames)
{
	bool withdrawn;

	spin_lock_irq(&chip->lock);
	com_collect(chip);
	withdrawn = chip->awake && !chip->news.sent;
	while (withdrawn && frames--)
		com_write(chip, COM_REG_COMMAND, COM_CMD_DISABLE_TX);
	chip->news.transmitter_idle = false;
	spin_unlock_irq(&chip->lock);
	return withdrawn;
}

u8 com_chip_next_id(struct com_chip *chip)
{
	u8 next_id;

	spin_lock_irq(&chip->lock);
	com_write(chip, COM_REG_SUBADDRESS, COM_SUB_NEXT_ID);
	next_id = com_read(chip, COM_REG_WINDOW);
	chip->news.new_next_id = false;
	if (com_read_status(chip) < 0)
		next_id = 0;
	spin_unlock_irq(&chip->lock);
	return next_id;
}

/* From here on, the news tells whether @node_id answers a token, and when we get one. */
void com_chip_probe_id(struct com_chip *chip, u8 node_id)
{
	spin_lock_irq(&chip->lock);
	com_write_window(chip, COM_SUB_TENTATIVE_ID, node_id);
	com_collect(chip);
	chip->news.tentative_id = false;
	chip->news.own_id = false;
	spin_unlock_irq(&chip->lock);
}
