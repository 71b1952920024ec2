// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The peer's side of station.h: a driver in the application, on uio_pci_generic.
 * It follows the sequences of the MICROFIP manual's tables 3.5 to 3.10, keeps
 * copies of CONFB and CONFD, and skips writes that would not change them.
 */
#include <fcntl.h>
#include <linux/pci_regs.h>
#include <string.h>
#include <unistd.h>

#include "bench.h"
#include "pci.h"
#include "station.h"

#define PCI_DEVICE	"/sys/class/uio/uio0/device"
#define CHIP_SIZE	512
#define BLOCK_SIZE	8
#define ADDRESSES_SIZE	6

enum chip_offset {
	COBMPS = 0x00, DATIDT = 0x80,
	CONFA = 0x90, CONFB, CONFC, CONFD, CONFE, STADR, MPSPR, MSGSA,
	IRQSA, MSCOT, MSCOR, MPSSA, VIDGL, VIDGH, SIDGL, SIDGH,
	MSSEG, ARCNL, ARCNH,
	RESET = 0xaf, TXDMSG = 0x100, RXDMSG = 0x180,
};

#define CONFA_RECEIVER_OFF	0x01
#define CONFA_RECEIVER_ON	0x02
#define CONFA_TRANSMITTER_OFF	0x04
#define CONFA_TRANSMITTER_ON	0x08
#define CONFA_ACK_WITH_RETRY	0xc0
#define CONFC_IEC_2M5		0x0a
#define CONFD_SILENCE_250_BITS	0x0e
#define CONFD_STARTED		0x80
#define MPSPR_LONGEST_TIMES	0xfc
#define MSGSA_RECEIVED		0x01
#define MSGSA_EMPTY		0x02
#define MSGSA_SEND_FAILED	0x0c
#define MSGSA_OVERRUN		0x10
/* The two message bits differ between CONFE and IRQSA, so MSGSA has to tell them apart. */
#define CAUSE_MESSAGES		0x0c
#define CONSUMED_BITS		0xf0

static struct {
	uint8_t *chip;
	int uio, config;
	uint8_t command_high;	/* of the PCI command register, with INTx allowed */
	struct station_setup setup;
	uint8_t cobmps[STATION_VARIABLES];
	uint8_t confb, confd;
	uint8_t causes;		/* read from IRQSA, and not yet served */
	bool sending;
} card;

static uint8_t get(unsigned int offset)
{
	return __atomic_load_n(card.chip + offset, __ATOMIC_RELAXED);
}

static void put(unsigned int offset, uint8_t value)
{
	__atomic_store_n(card.chip + offset, value, __ATOMIC_RELEASE);
}

static void get_bytes(unsigned int offset, uint8_t *data, size_t length)
{
	while (length--)
		*data++ = get(offset++);
}

static void put_bytes(unsigned int offset, const uint8_t *data, size_t length)
{
	while (length--)
		put(offset++, *data++);
}

static void update(unsigned int offset, uint8_t *copy, uint8_t value)
{
	if (*copy != value)
		put(offset, value);
	*copy = value;
}

/* In CONFB and MPSSA, and for a consumed variable in CONFE and IRQSA too. */
static uint8_t bit_of(unsigned int variable)
{
	return 1 << (variable / 2 + variable % 2 * 4);
}

/* Returns the offset of its data. */
static unsigned int select_variable(unsigned int variable)
{
	update(CONFD, &card.confd, CONFD_STARTED | variable << 4 | CONFD_SILENCE_250_BITS);
	return (card.cobmps[variable] & 0x0f) * BLOCK_SIZE;
}

void station_bind_uio(void)
{
	must_run("modprobe uio_pci_generic && "
		 "echo 1af4 10f0 >/sys/bus/pci/drivers/uio_pci_generic/new_id");
}

static void attach(void)
{
	station_bind_uio();
	card.uio = open("/dev/uio0", O_RDONLY | O_CLOEXEC);
	card.config = open(PCI_DEVICE "/config", O_RDWR | O_CLOEXEC);
	if (card.uio < 0 || card.config < 0 ||
	    pread(card.config, &card.command_high, 1, PCI_COMMAND + 1) != 1)
		err(EXIT_FAILURE, "cannot open uio0");
	card.command_high &= ~(PCI_COMMAND_INTX_DISABLE >> 8);
	card.chip = pci_map(PCI_DEVICE, 0, CHIP_SIZE);
}

static void stop(void)
{
	put(RESET, 0);
	sleep_ns(2 * USEC);
}

static void start(const struct station_setup *setup)
{
	static const uint8_t zeros[8];
	/* In steps of ten bit times, which are 4 us. */
	unsigned int turnaround = setup->turnaround_us / 4 - 1, block = 1;

	if (!card.chip)
		attach();
	card.setup = *setup;
	card.causes = 0;
	card.sending = false;
	card.confb = 0;
	for (unsigned int i = 0; i < STATION_VARIABLES; i++) {
		unsigned int blocks = setup->lengths[i] / BLOCK_SIZE;

		card.cobmps[i] = blocks ? blocks << 4 | block : 0;
		card.confb |= blocks ? bit_of(i) & CONSUMED_BITS : 0;
		block += blocks;
	}

	stop();
	put(CONFA, CONFA_ACK_WITH_RETRY | CONFA_TRANSMITTER_OFF |
		   (setup->messages ? CONFA_RECEIVER_ON : CONFA_RECEIVER_OFF));
	put(CONFB, card.confb);
	put(CONFC, turnaround << 5 | CONFC_IEC_2M5);
	put(CONFD, CONFD_SILENCE_250_BITS);
	put(CONFE, card.confb | (setup->messages ? CAUSE_MESSAGES : 0));
	put(STADR, STATION_ADDRESS);
	put(MPSPR, MPSPR_LONGEST_TIMES);
	put_bytes(VIDGL, zeros, MSSEG - VIDGL + 1);
	/* For 2.5 Mbit/s from a 40 MHz clock. */
	put(ARCNL, 0x01);
	put(ARCNH, 0x00);
	put_bytes(COBMPS, card.cobmps, sizeof(card.cobmps));
	put_bytes(DATIDT, zeros, sizeof(zeros));
	card.confd = CONFD_STARTED | CONFD_SILENCE_250_BITS;
	put(CONFD, card.confd);
}

/* The line is unmasked only now, so that the application got its last value first. */
static void wait_for_causes(void)
{
	uint32_t interrupts;

	if (pwrite(card.config, &card.command_high, 1, PCI_COMMAND + 1) != 1)
		err(EXIT_FAILURE, "cannot unmask uio0");
	if (read(card.uio, &interrupts, sizeof(interrupts)) < 0)
		err(EXIT_FAILURE, "cannot wait for uio0");
	put(IRQSA, 0);
	card.causes = get(IRQSA);
}

static bool read_variable(struct station_event *event)
{
	unsigned int variable = 2 * __builtin_ctz(card.causes >> 4) + 1;
	uint8_t bit = bit_of(variable);

	card.causes &= ~bit;
	if (!(get(MPSSA) & bit))
		return false;
	put(CONFB, card.confb & ~bit);
	get_bytes(select_variable(variable), event->data, card.setup.lengths[variable]);
	put(CONFB, card.confb);
	event->type = STATION_VALUE;
	event->variable = variable;
	return true;
}

static bool read_message(struct station_event *event, uint8_t status)
{
	size_t length = status & MSGSA_RECEIVED ? get(MSCOR) : 0;
	bool whole = length >= ADDRESSES_SIZE && length <= ADDRESSES_SIZE + LONGEST_MESSAGE;
	uint8_t addresses[ADDRESSES_SIZE];

	if (whole) {
		get_bytes(RXDMSG, addresses, ADDRESSES_SIZE);
		get_bytes(RXDMSG + ADDRESSES_SIZE, event->data, length - ADDRESSES_SIZE);
	}
	put(CONFA, CONFA_ACK_WITH_RETRY | CONFA_RECEIVER_OFF);
	put(CONFA, CONFA_ACK_WITH_RETRY | CONFA_RECEIVER_ON);
	event->type = STATION_MESSAGE_RECEIVED;
	return whole;
}

static bool serve_messages(struct station_event *event)
{
	uint8_t status = get(MSGSA);
	bool received = status & (MSGSA_RECEIVED | MSGSA_OVERRUN);

	if (card.sending && status & MSGSA_EMPTY) {
		if (status & MSGSA_SEND_FAILED)
			errx(EXIT_FAILURE, "a message was not acknowledged");
		if (!received)
			card.causes &= ~CAUSE_MESSAGES;
		card.sending = false;
		event->type = STATION_MESSAGE_SENT;
		return true;
	}
	card.causes &= ~CAUSE_MESSAGES;
	return received && read_message(event, status);
}

static void wait_for_event(struct station_event *event)
{
	for (;;) {
		if (card.causes & CONSUMED_BITS) {
			if (read_variable(event))
				return;
		} else if (card.causes & CAUSE_MESSAGES) {
			if (serve_messages(event))
				return;
		} else {
			wait_for_causes();
		}
	}
}

static void publish(unsigned int variable, const uint8_t *data)
{
	/* The lock lasts for one transaction at most. */
	while (get(MPSSA) & bit_of(variable))
		;
	put_bytes(select_variable(variable), data, card.setup.lengths[variable]);
	put(COBMPS + variable, card.cobmps[variable]);
	update(CONFB, &card.confb, card.confb | bit_of(variable));
}

static void send_message(const uint8_t data[LONGEST_MESSAGE])
{
	static const uint8_t addresses[] = { 0, MASTER_ADDRESS, 0, 0, STATION_ADDRESS, 0 };

	put(CONFA, CONFA_ACK_WITH_RETRY | CONFA_TRANSMITTER_OFF);
	put_bytes(TXDMSG, addresses, ADDRESSES_SIZE);
	put_bytes(TXDMSG + ADDRESSES_SIZE, data, LONGEST_MESSAGE);
	put(MSCOT, ADDRESSES_SIZE + LONGEST_MESSAGE);
	put(CONFA, CONFA_ACK_WITH_RETRY | CONFA_TRANSMITTER_ON);
	card.sending = true;
}

const struct station_driver station_on_uio = {
	.start = start,
	.stop = stop,
	.wait = wait_for_event,
	.publish = publish,
	.send = send_message,
	.send_depth = 1,
};
