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

#include "chip.h"
#include "fip_pci.h"
#include "trace.h"

#define FIFO_SIZE		16
#define TRANSMIT_LOOK_US	200
#define TRANSMIT_TIMEOUT_US	10000
#define FIRST_LOOK_US		55
#define LONGEST_LOOK_US		1000
/* One wake-up proves no interrupt, because the core also polls the handler of a silent card. */
#define IRQS_UNTIL_TRUSTED	2
#define MISSES_UNTIL_LOST	8
#define MISSING_MS_UNTIL_LOST	100
#define SPIN_LOOK_NS		1000
#define LONGEST_SPIN_NS		100000
#define SPINS_TO_SKIP		32

static u8 f403_uart_in(struct f403_uart *uart, u8 offset)
{
	u8 value = ioread8(uart->regs + offset);

	trace_f403_register(uart->fdev, false, offset, value);
	return value;
}

static void f403_uart_out(struct f403_uart *uart, u8 offset, u8 value)
{
	trace_f403_register(uart->fdev, true, offset, value);
	iowrite8(value, uart->regs + offset);
}

static irqreturn_t f403_uart_interrupt(int irq, void *data)
{
	struct f403_uart *uart = data;
	bool ours;

	spin_lock(&uart->lock);
	ours = uart->listening && !(f403_uart_in(uart, UART_IIR) & UART_IIR_NO_INT);
	if (ours) {
		f403_uart_out(uart, UART_IER, 0);
		WRITE_ONCE(uart->listening, false);
		wake_up(&uart->wait);
	}
	spin_unlock(&uart->lock);
	return IRQ_RETVAL(ours);
}

/* Returns whether it was listening before. */
static bool f403_uart_listen(struct f403_uart *uart, bool listen)
{
	bool was_listening;

	spin_lock_irq(&uart->lock);
	was_listening = uart->listening;
	WRITE_ONCE(uart->listening, listen);
	if (listen != was_listening)
		f403_uart_out(uart, UART_IER, listen ? UART_IER_RDI : 0);
	spin_unlock_irq(&uart->lock);
	return was_listening;
}

void f403_uart_set_up(struct f403_uart *uart)
{
	f403_uart_out(uart, UART_LCR, UART_LCR_WLEN8);
	f403_uart_out(uart, UART_IER, 0);
	f403_uart_out(uart, UART_FCR,
		      UART_FCR_ENABLE_FIFO | UART_FCR_CLEAR_RCVR | UART_FCR_CLEAR_XMIT);
	f403_uart_out(uart, UART_MCR, UART_MCR_DTR | UART_MCR_RTS | UART_MCR_OUT2);
	uart->status = 0;
}

int f403_uart_open(struct f403_uart *uart, struct fip_device *fdev, void __iomem *regs,
		   bool has_irq)
{
	uart->regs = regs;
	uart->fdev = fdev;
	uart->has_irq = has_irq;
	spin_lock_init(&uart->lock);
	init_waitqueue_head(&uart->wait);
	f403_uart_set_up(uart);
	return has_irq ? fip_irq_request(fdev, NULL, f403_uart_interrupt, NULL, uart) : 0;
}

/* Returns 1 if LSR has @bit. Only we can clear it, so one that was seen needs no second read. */
static int f403_uart_has(struct f403_uart *uart, u8 bit)
{
	if (!(uart->status & bit))
		uart->status = f403_uart_in(uart, UART_LSR);
	if (uart->status != U8_MAX)
		return !!(uart->status & bit);
	uart->status = 0;
	fip_pci_check_presence(uart->fdev);
	return -ENODEV;
}

int f403_uart_write(struct f403_uart *uart, const u8 *bytes, size_t length)
{
	int ready, ret;

	for (size_t i = 0; i < length; i++) {
		if (i % FIFO_SIZE == 0) {
			ret = read_poll_timeout(f403_uart_has, ready, ready, TRANSMIT_LOOK_US,
						TRANSMIT_TIMEOUT_US, false, uart, UART_LSR_THRE);
			if (ret || ready < 0)
				return ret ?: ready;
			uart->status = 0;
		}
		f403_uart_out(uart, UART_TX, bytes[i]);
	}
	return 0;
}

int f403_uart_read(struct f403_uart *uart)
{
	int ready = f403_uart_has(uart, UART_LSR_DR);

	if (ready <= 0)
		return ready ?: -EAGAIN;
	return f403_uart_read_unchecked(uart);
}

u8 f403_uart_read_unchecked(struct f403_uart *uart)
{
	uart->status &= ~UART_LSR_DR;
	return f403_uart_in(uart, UART_RX);
}

bool f403_uart_is_idle(struct f403_uart *uart)
{
	return !f403_uart_has(uart, UART_LSR_DR) && uart->status & UART_LSR_THRE;
}

/*
 * Sleeping and waking take a third of the time that the card needs to answer.
 * The first look comes just before the answer is due, which spares the bus.
 */
bool f403_uart_spin(struct f403_uart *uart)
{
	u32 look_ns = uart->quiet_ns, spent_ns;
	u64 start = ktime_get_ns();
	int ready;

	if (uart->spins_to_skip) {
		uart->spins_to_skip--;
		return false;
	}

	/* If the first look finds the answer, the next one should be earlier. */
	uart->quiet_ns -= uart->quiet_ns / 16;
	while (!need_resched()) {
		spent_ns = min_t(u64, ktime_get_ns() - start, LONGEST_SPIN_NS);
		if (spent_ns < look_ns) {
			cpu_relax();
			continue;
		}

		ready = f403_uart_has(uart, UART_LSR_DR);
		if (ready)
			return ready > 0;
		if (spent_ns == LONGEST_SPIN_NS) {
			uart->spins_to_skip = SPINS_TO_SKIP;
			uart->quiet_ns = 0;
			break;
		}
		uart->quiet_ns = spent_ns;
		look_ns = min_t(u32, spent_ns + SPIN_LOOK_NS, LONGEST_SPIN_NS);
	}
	return false;
}

/*
 * An answer may just have overtaken its interrupt, and a CPU that is held up, as in a
 * virtual machine, lets that happen many times in a row. So only a long run counts.
 */
static void f403_uart_note_missed(struct f403_uart *uart)
{
	ktime_t now = ktime_get();

	if (uart->misses < MISSES_UNTIL_LOST && !uart->misses++)
		uart->missing_since = now;
	if (uart->misses == MISSES_UNTIL_LOST &&
	    ktime_ms_delta(now, uart->missing_since) >= MISSING_MS_UNTIL_LOST)
		fip_irq_report_missed(uart->fdev);
}

/* Returns whether the interrupt came. */
static bool f403_uart_sleep(struct f403_uart *uart, unsigned int us, bool listen)
{
	ktime_t duration = ns_to_ktime(us * NSEC_PER_USEC);
	DEFINE_WAIT(wait);
	bool answered;

	if (listen)
		f403_uart_listen(uart, true);
	prepare_to_wait(&uart->wait, &wait, TASK_IDLE);
	if (!listen || READ_ONCE(uart->listening))
		schedule_hrtimeout(&duration, HRTIMER_MODE_REL);
	finish_wait(&uart->wait, &wait);
	/* The handler has disabled an interrupt that came. */
	if (!READ_ONCE(uart->listening))
		return listen;

	answered = f403_uart_has(uart, UART_LSR_DR) > 0;
	if (!f403_uart_listen(uart, false))
		return true;
	if (answered)
		f403_uart_note_missed(uart);
	return false;
}

int f403_uart_wait(struct f403_uart *uart, ktime_t deadline)
{
	bool trusted = uart->irqs_in_a_row == IRQS_UNTIL_TRUSTED;
	unsigned int us = trusted ? LONGEST_LOOK_US : FIRST_LOOK_US;
	bool late = ktime_after(ktime_get(), deadline);
	bool listen = uart->has_irq, interrupted = false;
	unsigned int waited_us = 0;
	int ready;

	do {
		if (!late)
			interrupted = f403_uart_sleep(uart, us, listen);
		/* The clock comes first, so that being preempted is never taken for silence. */
		late = ktime_after(ktime_get(), deadline);
		ready = f403_uart_has(uart, UART_LSR_DR);
		if (ready) {
			uart->irqs_in_a_row = interrupted ? uart->irqs_in_a_row + !trusted : 0;
			if (uart->irqs_in_a_row == IRQS_UNTIL_TRUSTED)
				uart->misses = 0;
			return min(ready, 0);
		}

		/* An interrupt without a byte would come again at once. */
		listen = listen && !interrupted;
		/* Sleeping for a quarter of the time so far adds at most 25% to the wait. */
		waited_us += us;
		if (!trusted)
			us = min_t(unsigned int, waited_us / 4, LONGEST_LOOK_US);
	} while (!late);
	return -ETIMEDOUT;
}
