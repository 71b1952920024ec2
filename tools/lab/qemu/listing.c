// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Lists a folder of the host for the guest while the host deletes files in it. QEMU reads
 * a batch of names and then each one's status, and fails the batch if a file has gone meanwhile.
 */
#include "qemu/osdep.h"
#include "qemu/coroutine.h"
#include "hw/9pfs/coth.h"

/* A folder that was renamed while it was open fails each time. */
#define MAX_ATTEMPTS	1000

/* meson.build has the linker put ours in the place of QEMU's. */
typeof(v9fs_co_readdir_many) read_batch asm("__real_v9fs_co_readdir_many");
typeof(v9fs_co_readdir_many) read_whole_batch asm("__wrap_v9fs_co_readdir_many");

static void discard(struct V9fsDirEnt **batch)
{
	while (*batch) {
		g_autofree struct V9fsDirEnt *first = *batch;

		*batch = first->next;
		g_free(first->st);
		g_free(first->dent);
	}
}

int coroutine_fn read_whole_batch(V9fsPDU *request, V9fsFidState *folder, struct V9fsDirEnt **batch,
				  off_t offset, int32_t max_size, bool with_status)
{
	for (int attempt = 1;; attempt++) {
		int result = read_batch(request, folder, batch, offset, max_size, with_status);

		if (result != -ENOENT || attempt == MAX_ATTEMPTS)
			return result;
		discard(batch);
	}
}
