// SPDX-License-Identifier: GPL-2.0-or-later
#include "fixture.h"

#define IN(reg)		f403_in(&self->host, reg)
#define OUT(reg, value)	f403_out(&self->host, reg, value)
#define IRQ		(self->host.card->irq_raised)

#define IDENTIFY	"c5 87 08 01 bb 45 c0"

TEST_F(f403, starts_as_an_idle_16550a)
{
	EXPECT_EQ(0x00, IN(IER));
	EXPECT_EQ(0x01, IN(IIR));
	EXPECT_EQ(0x60, IN(LSR));
	EXPECT_EQ(0xb0, IN(MSR));
	OUT(FCR, 0x01);
	EXPECT_EQ(0xc1, IN(IIR));
}

TEST_F(f403, both_windows_reach_the_same_registers)
{
	OUT(SCR, 0x5a);
	EXPECT_EQ(0x5a, fiplab_card_read(self->host.card, 0, 0x287, 1));
	EXPECT_EQ(0, fiplab_card_read(self->host.card, 0, 0x28f, 1));
	self->host.uart_bar = 0;
	self->host.uart_offset = 0x280;
	EXPECT_CALL("0 01 02 03 04", 0, 34, "1 2 3 4");
}

TEST_F(f403, dlab_hides_data_and_ier)
{
	OUT(LCR, 0x83);
	OUT(THR, 0xa5);
	OUT(IER, 0xf2);
	EXPECT_EQ(0xa5, IN(RBR));
	EXPECT_EQ(0xf2, IN(IER));
	OUT(LCR, 0x03);
	EXPECT_EQ(0, IN(IER));
	EXPECT_EQ(0, f403_counter(&self->host, "link_resets"));
}

TEST_F(f403, loopback_returns_data_and_modem_lines)
{
	OUT(MCR, 0x1a);
	EXPECT_EQ(0x90, IN(MSR));
	OUT(MCR, 0x15);
	EXPECT_EQ(0x60, IN(MSR));
	EXPECT_STREQ(IDENTIFY, f403_exchange(&self->host, IDENTIFY));
	EXPECT_EQ(0, f403_counter(&self->host, "requests"));
}

TEST_F(f403, received_bytes_interrupt_until_read_whatever_out2_and_trigger_level)
{
	OUT(FCR, 0xc1);
	OUT(IER, 0x01);
	f403_send(&self->host, IDENTIFY);
	EXPECT_FALSE(IRQ);
	WAIT(50 * USEC);
	for (int i = 0; i < 15; i++) {
		EXPECT_TRUE(IRQ);
		EXPECT_EQ(0xc4, IN(IIR));
		IN(RBR);
	}
	EXPECT_FALSE(IRQ);
	EXPECT_EQ(1, f403_counter(&self->host, "interrupts"));
}

TEST_F(f403, the_transmitter_interrupts_until_iir_is_read)
{
	OUT(IER, 0x02);
	EXPECT_TRUE(IRQ);
	EXPECT_EQ(0x02, IN(IIR));
	EXPECT_FALSE(IRQ);
	OUT(THR, 0);
	EXPECT_TRUE(IRQ);
	OUT(IER, 0);
	EXPECT_FALSE(IRQ);
}

TEST_F(f403, the_interrupt_can_be_missing)
{
	LAB("set interrupt=no");
	OUT(IER, 0x03);
	f403_send(&self->host, IDENTIFY);
	WAIT(50 * USEC);
	EXPECT_EQ(0x04, IN(IIR));
	EXPECT_FALSE(IRQ);
	LAB("set interrupt=yes");
	EXPECT_TRUE(IRQ);
}

TEST_F(f403, dsfi2_events_never_interrupt)
{
	START(1);
	OUT(IER, 0x0d);
	LAB("drive 1.1=1");
	WAIT(MSEC);
	EXPECT_FALSE(IRQ);
}

TEST_F(f403, fcr_empties_the_receiver)
{
	f403_send(&self->host, IDENTIFY);
	WAIT(50 * USEC);
	EXPECT_EQ(0x61, IN(LSR));
	OUT(FCR, 0x03);
	EXPECT_EQ(0x60, IN(LSR));
	IN(RBR);
	EXPECT_EQ(1, f403_counter(&self->host, "empty_reads"));
}

TEST_F(f403, the_receiver_holds_1024_bytes)
{
	OUT(MCR, 0x10);
	f403_send(&self->host, "55*1024");
	EXPECT_EQ(0x61, IN(LSR));
	OUT(THR, 0xaa);
	EXPECT_EQ(0x63, IN(LSR));
	EXPECT_EQ(3 * 1024 - 1, strlen(f403_receive(&self->host)));
}

TEST_F(f403, a_reset_clears_it)
{
	OUT(IER, 0x03);
	f403_send(&self->host, IDENTIFY);
	LAB("reset");
	WAIT(MSEC);
	EXPECT_FALSE(IRQ);
	EXPECT_EQ(0, IN(IER));
	EXPECT_EQ(0x60, IN(LSR));
}

TEST_F(f403, a_17th_byte_without_a_look_is_a_violation)
{
	for (int i = 0; i < 16; i++)
		OUT(THR, 0);
	EXPECT_EQ(0, self->host.test.violations);
	OUT(THR, 0);
	EXPECT_VIOLATION("transmitter-overrun");
}

TEST_F(f403, undefined_accesses_are_violations)
{
	OUT(LSR, 0);
	EXPECT_VIOLATION("read-only");
	OUT(MSR, 0);
	EXPECT_VIOLATION("read-only");
	OUT(IER, 0x40);
	EXPECT_VIOLATION("reserved-bits");
	fiplab_card_read(self->host.card, 0, 0x284, 4);
	EXPECT_VIOLATION("access-width");
	fiplab_card_write(self->host.card, 0, 0x288, 1, 0);
	EXPECT_VIOLATION("unmapped");
}

TEST_HARNESS_MAIN
