/* SPDX-License-Identifier: GPL-2.0-only */
/* The 512 bytes of a MICROFIP, under the names of its User Reference Manual, chapter 3. */
#ifndef MICROFIP_REGISTERS_H
#define MICROFIP_REGISTERS_H

#include <linux/bits.h>
#include <linux/types.h>

#define MICROFIP_CHIP_SIZE	0x200
#define MICROFIP_MAX_CHIPS	4

/* Var0 to Var7 have the identifiers 00xy to 07xy. Even ones are produced. */
#define MICROFIP_NUM_VARS	8
#define MICROFIP_VAR_MESSAGES	6	/* asks for a message's turn; interrupts when sent */
#define MICROFIP_VAR_GLOBAL	7	/* can have any identifier */

/* CONFB and MPSSA have a bit for each variable; CONFE and IRQSA for the consumed ones. */
static inline u8 microfip_var_bit(unsigned int number)
{
	return BIT(number / 2 + number % 2 * 4);
}

#define MICROFIP_CONSUMED_BITS	GENMASK(7, 4)

#define MICROFIP_BLOCK_SIZE	8
#define MICROFIP_NUM_BLOCKS	15
#define MICROFIP_MAX_VAR_LENGTH	(MICROFIP_NUM_BLOCKS * MICROFIP_BLOCK_SIZE)

#define COBMPS(n)		(n)
#define  COBMPS_COUNT		GENMASK(7, 4)
#define  COBMPS_FIRST		GENMASK(3, 0)
#define DATMPS(block)		((block) * MICROFIP_BLOCK_SIZE)	/* from block 1 */
#define DATIDT			0x080

#define CONFA			0x090
#define  CONFA_SEL_ACK		BIT(7)
#define  CONFA_NUM_ACK		BIT(6)
#define  CONFA_RESTART_PRESENCE	0x10
#define  CONFA_RESTART_TIMER	0x20
#define  CONFA_RESTART_NEVER	0x30
#define  CONFA_SETTINGS		GENMASK(7, 4)
/* The rest of CONFA takes commands, which cannot be read back. */
#define  CONFA_TX_OFF		0x04
#define  CONFA_TX_ON		0x08
#define  CONFA_RX_OFF		0x01
#define  CONFA_RX_ON		0x02
#define  CONFA_RX_BROADCASTS	0x03

#define CONFB			0x091

#define CONFC			0x092
#define  CONFC_SEL_TRP		GENMASK(7, 5)
#define  CONFC_SEL_COL		BIT(4)
#define  CONFC_SEL_CEI		BIT(3)
#define  CONFC_SEL_FRQ		GENMASK(1, 0)

#define CONFD			0x093
#define  CONFD_ENA_IDT		BIT(7)
#define  CONFD_VEC_NUV		GENMASK(6, 4)
#define  CONFD_SEL_TOT		GENMASK(3, 1)
#define  CONFD_SEL_IDG		BIT(0)

#define CONFE			0x094
#define STADR			0x095

#define MPSPR			0x096
#define  MPSPR_SEL_BPR		GENMASK(7, 6)
#define  MPSPR_SEL_APR		GENMASK(5, 4)
#define  MPSPR_SEL_BRA		BIT(3)
#define  MPSPR_SEL_ARA		BIT(2)
#define  MPSPR_SEL_IFI		GENMASK(1, 0)

#define MSGSA			0x097
#define  MSGSA_WDG_CH(medium)	BIT(6 + (medium))
#define  MSGSA_ERR_ART		BIT(5)
#define  MSGSA_OVF_MSR		BIT(4)
#define  MSGSA_ERR_MST		BIT(3)
#define  MSGSA_ERA_MST		BIT(2)
#define  MSGSA_EMP_MST		BIT(1)
#define  MSGSA_RDY_MSR		BIT(0)
/* Turning the transmitter or the receiver off clears these flags. EMP_MST may go either way. */
#define  MSGSA_SEND_ERRORS	(MSGSA_ERR_MST | MSGSA_ERA_MST)
#define  MSGSA_RECEIVER		(MSGSA_OVF_MSR | MSGSA_RDY_MSR)

#define IRQSA			0x098
/* The manual gives "sent" and "received" in one order for CONFE and in the other for IRQSA. */
#define  IRQ_MESSAGES		GENMASK(3, 2)
#define  IRQ_SYNC		BIT(1)
#define  IRQ_VAR6		BIT(0)

#define MSCOT			0x099
#define MSCOR			0x09a
#define MPSSA			0x09b
#define VIDGL			0x09c
#define VIDGH			0x09d
#define SIDGL			0x09e
#define SIDGH			0x09f
#define MSSEG			0x0a0
#define ARCNL			0x0a1
#define ARCNH			0x0a2
#define RESM1			0x0ac
#define RESM2			0x0ad
#define RES12			0x0ae
#define RESET			0x0af
#define PIA			0x0b0
#define  PIA_MEDIA		GENMASK(1, 0)	/* the line drivers' resets, on some cards */
#define PIB			0x0b8

/* A message starts with its destination and its source: LSAP high, LSAP low, segment. */
#define TXDMSG			0x100
#define RXDMSG			0x180
#define MICROFIP_MSG_SIZE	128
#define MICROFIP_ADDRESS_SIZE	3
#define MICROFIP_HEADER_SIZE	(2 * MICROFIP_ADDRESS_SIZE)
#define MICROFIP_MAX_MSG_LENGTH	(MICROFIP_MSG_SIZE - MICROFIP_HEADER_SIZE)

#endif
