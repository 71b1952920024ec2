// SPDX-License-Identifier: GPL-2.0-only
/* Hands a device's events to its files and to netlink, in one order for all. */
#include <linux/export.h>

#include "internal.h"

static bool fip_file_wants(struct fip_file *file, const struct fip_posting *event)
{
	const struct fip_board *board = file->fdev->board;

	if (!(file->queue.event_types & FIP_EVENT_BIT(event->type)))
		return false;
	return event->type < FIP_EVENT_FIRST_OF_KIND || !board->wants_event ||
	       board->wants_event(file, event->type, event->payload, event->length);
}

static void fip_post_locked(struct fip_device *fdev, const struct fip_posting *event)
{
	const struct fip_board *board = fdev->board;
	u64 type_bit = FIP_EVENT_BIT(event->type);
	struct fip_wake_round round = {};
	struct fip_file *file;

	lockdep_assert_held(&fdev->lock);

	fip_queue_prepare(fdev, event);
	list_for_each_entry(file, &fdev->files, link) {
		if (fip_file_wants(file, event)) {
			fip_queue_add(file);
			fip_wake_readers(file, &round);
		}
	}
	if (fdev->announced && !(board->file_events & type_bit))
		fip_notify(fdev, board->data_events & type_bit ? FIP_GROUP_DATA : FIP_GROUP_STATE,
			   event);
}

static bool fip_posting_is_bad(const struct fip_posting *event, u64 declared_types)
{
	return WARN_ON_ONCE(event->type >= BITS_PER_TYPE(declared_types) ||
			    !(declared_types & FIP_EVENT_BIT(event->type)) ||
			    event->length > FIP_EVENT_MAX_PAYLOAD);
}

void fip_device_post(struct fip_device *fdev, unsigned int type, ktime_t timestamp,
		     const void *payload, size_t length)
{
	const struct fip_posting event = { type, timestamp, payload, length };
	unsigned long flags;

	if (fip_posting_is_bad(&event, fip_board_event_types(fdev->board)))
		return;
	spin_lock_irqsave(&fdev->lock, flags);
	fip_post_locked(fdev, &event);
	spin_unlock_irqrestore(&fdev->lock, flags);
}
EXPORT_SYMBOL_GPL(fip_device_post);

void fip_file_post(struct fip_file *file, unsigned int type, ktime_t timestamp,
		   const void *payload, size_t length)
{
	const struct fip_posting event = { type, timestamp, payload, length };
	struct fip_device *fdev = file->fdev;
	unsigned long flags;

	if (fip_posting_is_bad(&event, fip_board_event_types(fdev->board)))
		return;
	spin_lock_irqsave(&fdev->lock, flags);
	if (file->queue.event_types & FIP_EVENT_BIT(type)) {
		fip_queue_prepare(fdev, &event);
		fip_queue_add(file);
		fip_wake_readers(file, &(struct fip_wake_round){});
	}
	spin_unlock_irqrestore(&fdev->lock, flags);
}
EXPORT_SYMBOL_GPL(fip_file_post);

void fip_device_set_state(struct fip_device *fdev, enum fip_state state)
{
	const struct fip_state_event payload = { .state = state };
	struct fip_posting event = { FIP_EVENT_STATE, 0, &payload, sizeof(payload) };
	unsigned long flags;

	spin_lock_irqsave(&fdev->lock, flags);
	if (fdev->state != state) {
		WRITE_ONCE(fdev->state, state);
		event.timestamp = ktime_get();
		fip_post_locked(fdev, &event);
	}
	spin_unlock_irqrestore(&fdev->lock, flags);
}
EXPORT_SYMBOL_GPL(fip_device_set_state);

/* Netlink hears nothing of a device before "added" or after "removed". */
void fip_device_announce(struct fip_device *fdev, bool present)
{
	unsigned int type = present ? FIP_EVENT_ADDED : FIP_EVENT_REMOVED;
	struct fip_state_event payload = {};
	const struct fip_posting event = { type, ktime_get(), &payload, sizeof(payload) };

	spin_lock_irq(&fdev->lock);
	fdev->announced = present;
	payload.state = fdev->state;
	fip_notify(fdev, FIP_GROUP_STATE, &event);
	spin_unlock_irq(&fdev->lock);
}

bool fip_device_is_heard(const struct fip_device *fdev, u64 event_types)
{
	/* A 32-bit CPU may see half a change, which the next call corrects. */
	return (data_race(fdev->subscribed_types) & event_types) ||
	       ((fdev->board->data_events & event_types) && fip_notify_is_heard(FIP_GROUP_DATA));
}
EXPORT_SYMBOL_GPL(fip_device_is_heard);
