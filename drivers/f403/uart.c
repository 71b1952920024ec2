// SPDX-License-Identifier: GPL-2.0-only
/*
 * The interrupt only wakes whoever waits for an answer, and is enabled only
 * meanwhile. So the handler costs the line's other cards nothing, and a card
 * whose interrupt never comes works too, by looking at the receiver in turn.
 */
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/iopoll.h>
#include <linux/sched.h>
#include <linux/serial_reg.h>

#include "uart.h"

#define FIFO_SIZE		16
#define TRANSMIT_TIMEOUT_US	10000
#define FIRST_LOOK_US		55
#define LONGEST_LOOK_US		1000

static irqreturn_t uart_interrupt(int irq, void *data)
{
	struct f403_uart *uart = data;
	bool ours;

	spin_lock(&uart->lock);
	ours = uart->listening && !(ioread8(uart->regs + UART_IIR) & UART_IIR_NO_INT);
	if (ours) {
		iowrite8(0, uart->regs + UART_IER);
		WRITE_ONCE(uart->listening, false);
		wake_up(&uart->wait);
	}
	spin_unlock(&uart->lock);
	return IRQ_RETVAL(ours);
}

/* Returns whether it was listening before. */
static bool uart_listen(struct f403_uart *uart, bool listen)
{
	bool was_listening;

	spin_lock_irq(&uart->lock);
	was_listening = uart->listening;
	WRITE_ONCE(uart->listening, listen);
	if (listen != was_listening)
		iowrite8(listen ? UART_IER_RDI : 0, uart->regs + UART_IER);
	spin_unlock_irq(&uart->lock);
	return was_listening;
}

void f403_uart_set_up(struct f403_uart *uart)
{
	iowrite8(UART_LCR_WLEN8, uart->regs + UART_LCR);
	iowrite8(0, uart->regs + UART_IER);
	iowrite8(UART_FCR_ENABLE_FIFO | UART_FCR_CLEAR_RCVR | UART_FCR_CLEAR_XMIT,
		 uart->regs + UART_FCR);
	iowrite8(UART_MCR_DTR | UART_MCR_RTS | UART_MCR_OUT2, uart->regs + UART_MCR);
}

int f403_uart_open(struct f403_uart *uart, void __iomem *regs, unsigned int irq, const char *name)
{
	int ret;

	uart->regs = regs;
	spin_lock_init(&uart->lock);
	init_waitqueue_head(&uart->wait);
	f403_uart_set_up(uart);
	if (!irq || irq == IRQ_NOTCONNECTED)
		return 0;

	ret = request_irq(irq, uart_interrupt, IRQF_SHARED, name, uart);
	if (!ret)
		uart->irq = irq;
	return ret;
}

void f403_uart_close(struct f403_uart *uart)
{
	if (uart->irq)
		free_irq(uart->irq, uart);
}

static int uart_status(struct f403_uart *uart)
{
	u8 status = ioread8(uart->regs + UART_LSR);

	return status == U8_MAX ? -ENODEV : status;
}

int f403_uart_write(struct f403_uart *uart, const u8 *bytes, size_t length)
{
	int status, ret;

	for (size_t i = 0; i < length; i++) {
		if (i % FIFO_SIZE == 0) {
			ret = read_poll_timeout(uart_status, status,
						status < 0 || status & UART_LSR_THRE, 20,
						TRANSMIT_TIMEOUT_US, false, uart);
			if (ret || status < 0)
				return ret ?: status;
		}
		iowrite8(bytes[i], uart->regs + UART_TX);
	}
	return 0;
}

int f403_uart_read(struct f403_uart *uart)
{
	int status = uart_status(uart);

	if (status < 0)
		return status;
	return status & UART_LSR_DR ? ioread8(uart->regs + UART_RX) : -EAGAIN;
}

/* Returns whether the interrupt came. */
static bool uart_sleep(struct f403_uart *uart, unsigned int us)
{
	ktime_t duration = ns_to_ktime(us * NSEC_PER_USEC);
	DEFINE_WAIT(wait);

	if (uart->irq)
		uart_listen(uart, true);
	prepare_to_wait(&uart->wait, &wait, TASK_IDLE);
	if (!uart->irq || READ_ONCE(uart->listening))
		schedule_hrtimeout(&duration, HRTIMER_MODE_REL);
	finish_wait(&uart->wait, &wait);
	return uart->irq && !uart_listen(uart, false);
}

int f403_uart_wait(struct f403_uart *uart, ktime_t deadline)
{
	unsigned int us = uart->irq_arrives ? LONGEST_LOOK_US : FIRST_LOOK_US;
	unsigned int waited_us = 0;
	bool late;
	int status;

	do {
		if (uart_sleep(uart, us)) {
			uart->irq_arrives = true;
			return 0;
		}
		/* The clock comes first, so that being preempted is never taken for silence. */
		late = ktime_after(ktime_get(), deadline);
		status = uart_status(uart);
		if (status < 0)
			return status;
		if (status & UART_LSR_DR) {
			uart->irq_arrives = false;
			return 0;
		}
		/* So an answer is seen at most a quarter late. */
		waited_us += us;
		if (!uart->irq_arrives)
			us = min_t(unsigned int, waited_us / 4, LONGEST_LOOK_US);
	} while (!late);
	return -ETIMEDOUT;
}
