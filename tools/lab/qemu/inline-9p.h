/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Appended to QEMU's hw/9pfs/coth.h, to serve the host's files on the guest's
 * own thread. A guest that waits for a worker thread is idle, and in virtual
 * time an idle guest races ahead by however long the host happens to take.
 */
#undef v9fs_co_run_in_worker
#define v9fs_co_run_in_worker(statements)	\
	do {					\
		statements;			\
		break;				\
	} while (0)
