/* SPDX-License-Identifier: GPL-2.0-only */
/* The card's 16550, which has no line behind it. One caller at a time. */
#ifndef F403_CHIP_H
#define F403_CHIP_H

#include <linux/ktime.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#define F403_UART_SIZE	8

struct fip_device;

/**
 * struct f403_uart - the UART
 * @regs: its registers
 * @fdev: its device
 * @has_irq: the card was given an interrupt
 * @irqs_in_a_row: the latest waits that it ended, up to as many as make it trusted
 * @status: LSR as last read, less what our own accesses may have ended since
 * @quiet_ns: how long the card is likely to stay silent after a request
 * @spins_to_skip: since one was in vain
 * @lock: keeps @listening and IER in step
 * @listening: the interrupt is enabled
 * @wait: for the interrupt
 */
struct f403_uart {
	void __iomem *regs;
	struct fip_device *fdev;
	bool has_irq;
	unsigned int irqs_in_a_row;
	u8 status;
	u32 quiet_ns;
	unsigned int spins_to_skip;
	spinlock_t lock;	/* the handler takes it too */
	bool listening;
	wait_queue_head_t wait;
};

/* fip_irq_free() undoes it. */
int f403_uart_open(struct f403_uart *uart, struct fip_device *fdev, void __iomem *regs,
		   bool has_irq);

/* Puts the registers in order, as after a reset of the card, and empties the receiver. */
void f403_uart_set_up(struct f403_uart *uart);

/* These give -ENODEV if the card reads as all ones. */
int f403_uart_write(struct f403_uart *uart, const u8 *bytes, size_t length);
/* Returns a byte, or -EAGAIN. */
int f403_uart_read(struct f403_uart *uart);
/* Returns once a byte can be read, or with -ETIMEDOUT. */
int f403_uart_wait(struct f403_uart *uart, ktime_t deadline);
/* Right after a request: waits briefly without sleeping. Returns whether a byte can be read. */
bool f403_uart_spin(struct f403_uart *uart);

#endif
