// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps the words that explain a failed ioctl until FIP_IOC_GET_REASON asks for
 * them. Threads may share a file, so each thread's latest reason is kept apart.
 */
#include <linux/export.h>
#include <linux/sched.h>

#include "internal.h"

static struct fip_thread_reason *fip_reason_of_caller(struct fip_reasons *reasons)
{
	unsigned int i;

	for (i = 0; i < FIP_MAX_REASONS; i++)
		if (reasons->of[i].serial && reasons->of[i].thread == task_pid_nr(current))
			return &reasons->of[i];
	return NULL;
}

/* The oldest reason that has been fetched makes way, or else the oldest of all. */
static struct fip_thread_reason *fip_reason_make_room(struct fip_reasons *reasons)
{
	struct fip_thread_reason *best = reasons->of, *entry;

	for (entry = best + 1; entry < reasons->of + FIP_MAX_REASONS; entry++)
		if (entry->is_awaited == best->is_awaited ? entry->serial < best->serial :
							    best->is_awaited)
			best = entry;
	reasons->overflowed |= best->is_awaited;
	return best;
}

static void fip_reason_store(struct fip_file *file, int error, const char *text)
{
	bool is_signal = error == -ERESTARTSYS || error == -ERESTARTNOHAND ||
			 error == -ERESTARTNOINTR;
	struct fip_reasons *reasons = &file->reasons;
	struct fip_thread_reason *entry;

	lockdep_assert_held(&reasons->lock);

	entry = fip_reason_of_caller(reasons) ?: fip_reason_make_room(reasons);
	entry->thread = task_pid_nr(current);
	entry->serial = reasons->serial + 1;
	entry->is_awaited = true;
	entry->reason.error = is_signal ? EINTR : -error;
	strscpy_pad(entry->reason.text, text, sizeof(entry->reason.text));
	reasons->latest = entry;
	WRITE_ONCE(reasons->serial, entry->serial);
}

int fip_file_fail(struct fip_file *file, int error, const char *format, ...)
{
	char text[FIP_REASON_SIZE];
	unsigned long flags;
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);

	spin_lock_irqsave(&file->reasons.lock, flags);
	fip_reason_store(file, error, text);
	spin_unlock_irqrestore(&file->reasons.lock, flags);
	return error;
}
EXPORT_SYMBOL_GPL(fip_file_fail);

int fip_file_fail_reserved(struct fip_file *file)
{
	return fip_file_fail(file, -EINVAL, "an unknown flag or a reserved field is set");
}
EXPORT_SYMBOL_GPL(fip_file_fail_reserved);

int fip_file_check_writable(struct fip_file *file)
{
	if (fip_file_is_writable(file))
		return 0;
	return fip_file_fail(file, -EBADF, "it was opened read-only, to observe");
}
EXPORT_SYMBOL_GPL(fip_file_check_writable);

/*
 * Ends a failed call that began when the file's serial was @serial_before. If the
 * call gave no words, those of an older failure must not pass for its own.
 */
void fip_reason_conclude(struct fip_file *file, int error, unsigned long serial_before)
{
	struct fip_thread_reason *entry;

	spin_lock_irq(&file->reasons.lock);
	entry = fip_reason_of_caller(&file->reasons);
	if (!entry || entry->serial <= serial_before)
		fip_reason_store(file, error, "");
	spin_unlock_irq(&file->reasons.lock);
}

/* A thread that has had no failure gets the file's latest, unless its own may have been lost. */
int fip_ioctl_get_reason(struct fip_file *file, void *arg)
{
	struct fip_reasons *reasons = &file->reasons;
	struct fip_thread_reason *entry;
	struct fip_reason *answer = arg;

	spin_lock_irq(&reasons->lock);
	entry = fip_reason_of_caller(reasons);
	if (entry) {
		entry->is_awaited = false;
		*answer = entry->reason;
	} else if (reasons->overflowed) {
		answer->error = reasons->latest->reason.error;
	} else if (reasons->latest) {
		*answer = reasons->latest->reason;
	}
	spin_unlock_irq(&reasons->lock);
	return 0;
}
