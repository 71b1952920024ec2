/* SPDX-License-Identifier: GPL-2.0-only */
/* The card's 16550 UART, which leads only into its FPGA. Callers must take turns. */
#ifndef F403_CHIP_H
#define F403_CHIP_H

#include <linux/ktime.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#define F403_UART_SIZE	8

struct fip_device;

/**
 * struct f403_uart - the UART
 * @regs: points to its registers
 * @fdev: is the card's device
 * @has_irq: the platform has given the card an interrupt
 * @irqs_in_a_row: counts the latest waits that the interrupt ended, until it is trusted
 * @misses: counts the answers that came without it since it was last trusted
 * @missing_since: is the time of the first of those
 * @status: is LSR as last read, without the bits that our accesses may have cleared since
 * @quiet_ns: is how long the card is likely to stay silent after a request
 * @spins_to_skip: is how many answers are slept for, after a spin that was in vain
 * @lock: keeps @listening and IER in step
 * @listening: the interrupt is enabled
 * @wait: is where the caller sleeps for the interrupt
 */
struct f403_uart {
	void __iomem *regs;
	struct fip_device *fdev;
	bool has_irq;
	unsigned int irqs_in_a_row;
	unsigned int misses;
	ktime_t missing_since;
	u8 status;
	u32 quiet_ns;
	unsigned int spins_to_skip;
	spinlock_t lock;	/* the handler takes it too */
	bool listening;
	wait_queue_head_t wait;
};

/* Sets the UART up and requests its interrupt, which fip_irq_free() gives back. */
int f403_uart_open(struct f403_uart *uart, struct fip_device *fdev, void __iomem *regs,
		   bool has_irq);

/* Puts the registers in order, as after a reset of the card, and empties the receiver. */
void f403_uart_set_up(struct f403_uart *uart);

/* These give -ENODEV if the card reads as all ones. */
int f403_uart_write(struct f403_uart *uart, const u8 *bytes, size_t length);
/* Returns a byte, or -EAGAIN. */
int f403_uart_read(struct f403_uart *uart);
/* Saves an access when the caller expects a byte. If there is none, the result is arbitrary. */
u8 f403_uart_read_unchecked(struct f403_uart *uart);
/* Tells whether nothing has arrived, and 16 bytes can be written without waiting. */
bool f403_uart_is_idle(struct f403_uart *uart);
/* Returns once a byte can be read, or with -ETIMEDOUT. */
int f403_uart_wait(struct f403_uart *uart, ktime_t deadline);
/* Right after a request: waits briefly without sleeping. Returns whether a byte can be read. */
bool f403_uart_spin(struct f403_uart *uart);

#endif
