// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "uart.h"

enum { REG_DATA, REG_IER, REG_IIR_FCR, REG_LCR, REG_MCR, REG_LSR, REG_MSR, REG_SCRATCH };

#define IER_RECEIVED		BIT(0)
#define IER_TRANSMITTER		BIT(1)
#define IER_LINE		BIT(2)
#define IER_BITS		0x0f

#define IIR_NONE		0x01
#define IIR_TRANSMITTER		0x02
#define IIR_RECEIVED		0x04
#define IIR_LINE		0x06
#define IIR_FIFOS		0xc0

#define FCR_ENABLE		BIT(0)
#define FCR_CLEAR_RECEIVER	BIT(1)
#define FCR_CLEAR_TRANSMITTER	BIT(2)

#define LCR_DLAB		BIT(7)

#define MCR_DTR			BIT(0)
#define MCR_RTS			BIT(1)
#define MCR_OUT1		BIT(2)
#define MCR_OUT2		BIT(3)
#define MCR_LOOPBACK		BIT(4)
#define MCR_BITS		0x1f

#define LSR_DATA_READY		BIT(0)
#define LSR_OVERRUN		BIT(1)
#define LSR_LINE_ERRORS		(BIT(2) | BIT(3) | BIT(4) | BIT(7))
#define LSR_TRANSMITTER_EMPTY	(BIT(5) | BIT(6))

#define MSR_CTS			BIT(4)
#define MSR_DSR			BIT(5)
#define MSR_RI			BIT(6)
#define MSR_DCD			BIT(7)

#define TRANSMITTER_FIFO_SIZE	16

static uint8_t interrupt_cause(const struct uart_state *state)
{
	if ((state->ier & IER_LINE) && state->overrun)
		return IIR_LINE;
	if ((state->ier & IER_RECEIVED) && state->queued)
		return IIR_RECEIVED;
	if ((state->ier & IER_TRANSMITTER) && state->transmitter_interrupt)
		return IIR_TRANSMITTER;
	return IIR_NONE;
}

void f403_uart_update_irq(struct uart *uart)
{
	uart->set_irq(uart->part, interrupt_cause(&uart->state) != IIR_NONE);
}

void f403_uart_reset(struct uart *uart)
{
	memset(&uart->state, 0, sizeof(uart->state));
	f403_uart_update_irq(uart);
}

void f403_uart_receive(struct uart *uart, const uint8_t *bytes, size_t length)
{
	struct uart_state *state = &uart->state;

	for (size_t i = 0; i < length; i++) {
		if (state->queued == UART_QUEUE_SIZE) {
			state->overrun = true;
			uart->overruns++;
			break;
		}
		state->queue[(state->first + state->queued++) % UART_QUEUE_SIZE] = bytes[i];
	}
	f403_uart_update_irq(uart);
}

void f403_uart_fill(struct uart *uart, struct noise *junk)
{
	if (!junk->on)
		return;
	noise_fill(junk, uart->state.queue, UART_QUEUE_SIZE);
	uart->state.queued = 1 + noise_below(junk, UART_QUEUE_SIZE);
}

void f403_uart_flush(struct uart *uart)
{
	uart->state.queued = 0;
	f403_uart_update_irq(uart);
}

static uint8_t read_data(struct uart *uart)
{
	struct uart_state *state = &uart->state;
	uint8_t byte = state->queue[state->first];

	if (!state->queued) {
		uart->empty_reads++;
		return 0;
	}
	state->first = (state->first + 1) % UART_QUEUE_SIZE;
	state->queued--;
	/* An answer proves that the request has left the transmitter. */
	state->burst = 0;
	return byte;
}

static uint8_t read_iir(struct uart_state *state)
{
	uint8_t cause = interrupt_cause(state);

	if (cause == IIR_TRANSMITTER) {
		state->transmitter_interrupt = false;
		state->burst = 0;
	}
	return cause | (state->fifo_enabled ? IIR_FIFOS : 0);
}

static uint8_t read_lsr(struct uart_state *state, struct card_faults *faults)
{
	uint8_t lsr = 0;

	if (state->queued)
		lsr |= LSR_DATA_READY;
	if (state->overrun)
		lsr |= LSR_OVERRUN;
	state->overrun = false;
	/* There is no line on which these could happen. */
	if (noise_one_in(&faults->garbage, 4))
		lsr |= noise_below(&faults->garbage, UINT8_MAX + 1) & LSR_LINE_ERRORS;
	if (faults->busy)
		return lsr;
	state->burst = 0;
	return lsr | LSR_TRANSMITTER_EMPTY;
}

static uint8_t read_msr(const struct uart_state *state)
{
	if (!(state->mcr & MCR_LOOPBACK))
		return MSR_DCD | MSR_DSR | MSR_CTS;
	return (state->mcr & MCR_RTS ? MSR_CTS : 0) | (state->mcr & MCR_DTR ? MSR_DSR : 0) |
	       (state->mcr & MCR_OUT1 ? MSR_RI : 0) | (state->mcr & MCR_OUT2 ? MSR_DCD : 0);
}

static bool is_divisor(const struct uart_state *state, unsigned int reg)
{
	return (state->lcr & LCR_DLAB) && reg < ARRAY_SIZE(state->divisor);
}

static uint8_t read_register(struct uart *uart, unsigned int reg)
{
	struct uart_state *state = &uart->state;

	if (is_divisor(state, reg))
		return state->divisor[reg];

	switch (reg) {
	case REG_DATA:
		return read_data(uart);
	case REG_IER:
		return state->ier;
	case REG_IIR_FCR:
		return read_iir(state);
	case REG_LCR:
		return state->lcr;
	case REG_MCR:
		return state->mcr;
	case REG_LSR:
		return read_lsr(state, &uart->part->card->faults);
	case REG_MSR:
		return read_msr(state);
	default:
		return state->scratch;
	}
}

uint8_t f403_uart_read(struct uart *uart, unsigned int reg)
{
	uint8_t value = read_register(uart, reg);

	f403_uart_update_irq(uart);
	return value;
}

static void write_data(struct uart *uart, uint8_t byte)
{
	struct uart_state *state = &uart->state;

	if (++state->burst == TRANSMITTER_FIFO_SIZE + 1)
		part_violation(uart->part, "transmitter-overrun",
			       "more than %d bytes sent without seeing the transmitter empty",
			       TRANSMITTER_FIFO_SIZE);
	if (uart->part->card->faults.busy)
		return;
	state->transmitter_interrupt = true;
	if (state->mcr & MCR_LOOPBACK)
		f403_uart_receive(uart, &byte, 1);
	else
		uart->transmit(uart->part, byte);
}

static void write_ier(struct uart *uart, uint8_t value)
{
	struct uart_state *state = &uart->state;

	if (value & ~IER_BITS)
		part_violation(uart->part, "reserved-bits", "0x%02x written to IER", value);
	if (value & ~state->ier & IER_TRANSMITTER)
		state->transmitter_interrupt = true;
	state->ier = value & IER_BITS;
}

static void write_register(struct uart *uart, unsigned int reg, uint8_t value)
{
	struct uart_state *state = &uart->state;

	switch (reg) {
	case REG_DATA:
		write_data(uart, value);
		break;
	case REG_IER:
		write_ier(uart, value);
		break;
	case REG_IIR_FCR:
		state->fifo_enabled = value & FCR_ENABLE;
		if (value & FCR_CLEAR_RECEIVER)
			state->queued = 0;
		if (value & FCR_CLEAR_TRANSMITTER)
			state->burst = 0;
		break;
	case REG_LCR:
		state->lcr = value;
		break;
	case REG_MCR:
		state->mcr = value & MCR_BITS;
		break;
	case REG_SCRATCH:
		state->scratch = value;
		break;
	default:
		part_violation(uart->part, "read-only", "write to the UART's %s",
			       reg == REG_LSR ? "LSR" : "MSR");
	}
}

void f403_uart_write(struct uart *uart, unsigned int reg, uint8_t value)
{
	if (is_divisor(&uart->state, reg))
		uart->state.divisor[reg] = value;
	else
		write_register(uart, reg, value);
	f403_uart_update_irq(uart);
}
