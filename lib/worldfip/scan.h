/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a card that scans needs of the arbiter's program. */
#ifndef FIP_WORLDFIP_SCAN_H
#define FIP_WORLDFIP_SCAN_H

#include <stdint.h>

/*
 * After each scanned value the host takes an interrupt, copies the value out of the chip
 * and gives the chip the next identifier. The figures are for 1 us a register access, and
 * leave room for the kernel's tick and the driver's periodic checks. The benchmark
 * fip_scan holds the driver to them.
 */
#define FIP_SCAN_GAP_NS		75000
#define FIP_SCAN_GAP_BYTE_NS	1000

/*
 * The least time from the end of a scanned variable's answer to the END of the next ID_DAT
 * that the same card must hear, be that a scanned variable's or its sync identifier. So
 * the arbiter's turnaround and that frame itself count towards it, as does any other
 * transaction in between. At 1 Mbit/s with the default turnaround they make 84 us, which
 * is enough for 8 bytes.
 */
static inline uint64_t fip_scan_gap_ns(unsigned int length)
{
	return FIP_SCAN_GAP_NS + (uint64_t)length * FIP_SCAN_GAP_BYTE_NS;
}

#endif
