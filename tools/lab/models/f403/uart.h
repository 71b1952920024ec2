/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The virtual 16550A: its registers, with no line behind them. */
#ifndef F403_UART_H
#define F403_UART_H

#include "sim/card.h"

#define UART_REGISTERS	8
#define UART_QUEUE_SIZE	1024

struct uart_state {
	uint8_t ier;
	uint8_t lcr;
	uint8_t mcr;
	uint8_t scratch;
	uint8_t divisor[2];
	bool fifo_enabled;
	bool overrun;
	bool transmitter_interrupt;
	unsigned int burst;	/* bytes sent since the host last saw the transmitter empty */
	uint8_t queue[UART_QUEUE_SIZE];
	unsigned int first;
	unsigned int queued;
};

struct uart {
	struct part *part;
	void (*transmit)(struct part *part, uint8_t byte);
	void (*set_irq)(struct part *part, bool level);
	struct uart_state state;
	uint64_t overruns;
	uint64_t empty_reads;
};

void f403_uart_reset(struct uart *uart);
uint8_t f403_uart_read(struct uart *uart, unsigned int reg);
void f403_uart_write(struct uart *uart, unsigned int reg, uint8_t value);

/* The card's side. */
void f403_uart_receive(struct uart *uart, const uint8_t *bytes, size_t length);
void f403_uart_fill(struct uart *uart, struct noise *junk);
void f403_uart_flush(struct uart *uart);
void f403_uart_update_irq(struct uart *uart);

#endif
