// SPDX-License-Identifier: GPL-2.0-or-later
/* The UART and the core, as far as the driver's link needs them, on a card of the lab. */
#include "binding.h"
#include "proof.h"

#define ACK_DELAY_NS	50000

static struct bare_card *bound_card;
static u64 counters[F403_NUM_COUNTERS];
static bool has_waited;

int f403_uart_write(struct f403_uart *uart, const u8 *bytes, size_t length)
{
	bare_card_send(bound_card, bytes, length);
	has_waited = false;
	return 0;
}

int f403_uart_read(struct f403_uart *uart)
{
	u8 byte;

	return bare_card_receive(bound_card, &byte, 1) ? byte : -EAGAIN;
}

int f403_uart_wait(struct f403_uart *uart, ktime_t deadline)
{
	if (has_waited)
		return -ETIMEDOUT;
	has_waited = true;
	bare_card_wait(bound_card, ACK_DELAY_NS);
	return 0;
}

u8 f403_uart_read_unchecked(struct f403_uart *uart)
{
	return f403_uart_read(uart);
}

bool f403_uart_is_idle(struct f403_uart *uart)
{
	return false;
}

bool f403_uart_spin(struct f403_uart *uart)
{
	return false;
}

void f403_uart_set_up(struct f403_uart *uart)
{
}

void fip_count_add(struct fip_device *fdev, unsigned int counter, u64 amount)
{
	counters[counter] += amount;
}

u64 fip_count_read(const struct fip_device *fdev, unsigned int counter)
{
	return counters[counter];
}

bool fip_device_is_heard(const struct fip_device *fdev, u64 event_types)
{
	return false;
}

void fip_device_post(struct fip_device *fdev, unsigned int type, ktime_t timestamp,
		     const void *payload, size_t length)
{
}

static void ignore_alert(void)
{
}

enum binding bind_driver(struct bare_card *card, const struct fip_binio_layout *layout)
{
	struct f403_link link = { .uart.regs = card };
	struct f403_proof proof = {};
	u8 block[DSFI2_CONFIG_SIZE];

	bound_card = card;
	f403_link_init(&link, NULL, 1, ignore_alert);
	if (layout && f403_layout_check(layout))
		abort();
	if (layout)
		f403_link_withdraw(&link, layout);

	if (f403_prove_headers(&link, block, &proof))
		return WRONG_HEADERS;
	f403_link_admit(&link);
	return f403_prove_payloads(&link, 1, block, &proof) ? WRONG_PAYLOADS : PROVEN;
}
