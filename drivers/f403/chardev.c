// SPDX-License-Identifier: GPL-2.0-only
/* /dev/fip/binioN: checks each request's form, and puts failures into words. */
#include <linux/capability.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "card.h"
#include "fip_wait.h"

static_assert(sizeof(struct fip_binio_info) == 104);
static_assert(sizeof(struct fip_binio_config) == 1216);
static_assert(sizeof(struct fip_binio_values) == 32);
static_assert(sizeof(struct fip_binio_claim) == 32);
static_assert(sizeof(struct fip_binio_clear) == 32);
static_assert(sizeof(struct fip_binio_status) == 960);
static_assert(sizeof(struct fip_binio_call) == 544);
static_assert(sizeof(struct fip_binio_flash_info) == 152);
static_assert(sizeof(struct fip_binio_flash_data) == 32);
static_assert(sizeof(struct fip_binio_flash_progress) == 32);
static_assert(sizeof(struct fip_binio_layout) == 400);
static_assert(sizeof(struct fip_binio_layout_status) == 544);
static_assert(sizeof(struct fip_binio_exchange) == 552);
static_assert(FIP_BINIO_GROUP_SIZE == BINIO_CHANNELS);

struct f403_file {
	u32 unwatched;
};

static struct f403_card *f403_file_card(struct fip_file *file)
{
	return fip_device_priv(fip_file_device(file));
}

/* Gives a reason for the errors that come up from the link, which knows no file. */
static int f403_explain(struct fip_file *file, int ret)
{
	struct f403_link *link = &f403_file_card(file)->link;
	u8 error = READ_ONCE(link->last_error);

	ret = f403_errno(f403_file_card(file), ret);
	if (ret == -ENOLINK && f403_link_is(link, F403_LINK_SUSPENDED))
		return fip_file_fail(file, ret, F403_RESETTING_TEXT);
	if (ret == -ENOLINK && !link->uart.regs)
		return fip_file_fail(file, ret, "the card's firmware has no I/O; update it");
	if (ret == -ENOLINK && f403_link_is(link, F403_LINK_UNPROVEN))
		return fip_file_fail(file, ret,
				     "the card's wire format is not proven; 'fipctl doctor' says why");
	if (ret == -ENOLINK && !f403_link_is_up(link))
		return fip_file_fail(file, ret, "the card does not answer");
	if (ret == -ENOLINK)
		return fip_file_fail(file, ret,
				     "the group is not set up; the card may have been reset");
	if (ret == -EREMOTEIO)
		return fip_file_fail(file, ret, "the card answered with error %u (%s)", error,
				     f403_dsfi2_error_text(error));
	if (ret == -EACCES)
		return fip_file_fail(file, ret,
				     "another master holds the group; a forced configuration takes it over");
	return ret;
}

static int f403_check_channels(struct fip_file *file, u32 mask)
{
	struct f403_card *card = f403_file_card(file);
	u32 lacking = mask & ~f403_all_channels(card);

	if (lacking && !card->num_groups)
		return f403_explain(file, -ENOLINK);
	if (lacking)
		return fip_file_fail(file, -EINVAL, "the card has no channel %s",
				     f403_label(__ffs(lacking)));
	return 0;
}

static int f403_check_values(struct fip_file *file, const struct fip_binio_values *values,
			     u32 allowed)
{
	if (values->timestamp_ns || !fip_is_zero(values->reserved))
		return fip_file_fail_reserved(file);
	if (values->values & ~allowed)
		return fip_file_fail(file, -EINVAL, "%s has a value, but is not being written",
				     f403_label(__ffs(values->values & ~allowed)));
	return f403_check_channels(file, values->channels);
}

static int f403_ioctl_get_info(struct fip_file *file, void *arg)
{
	struct f403_card *card = f403_file_card(file);
	struct fip_binio_info *info = arg;

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	/* A reset that has not been noticed yet may have brought other firmware. */
	if (card->handler.mode != FIP_BINIO_MODE_DOWN)
		f403_with_recovery(card, f403_read_card_faults(card));
	*info = card->info;
	rt_mutex_unlock(&card->lock);
	info->master_id = card->link.master;
	return 0;
}

static int f403_ioctl_get_status(struct fip_file *file, void *arg)
{
	return f403_get_status(f403_file_card(file), file, arg);
}

static int f403_ioctl_get_config(struct fip_file *file, void *arg)
{
	struct f403_card *card = f403_file_card(file);

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	f403_get_config(card, arg);
	rt_mutex_unlock(&card->lock);
	return 0;
}

static int f403_ioctl_set_config(struct fip_file *file, void *arg)
{
	const struct fip_binio_config *config = arg;
	struct f403_card *card = f403_file_card(file);
	int ret;

	ret = f403_check_channels(file, config->channels);
	if (ret)
		return ret;

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	ret = f403_set_config(card, file, config);
	rt_mutex_unlock(&card->lock);
	return f403_explain(file, ret);
}

static int f403_ioctl_get_levels(struct fip_file *file, void *arg)
{
	struct f403_card *card = f403_file_card(file);
	struct fip_binio_values *values = arg;
	int ret;

	ret = f403_check_values(file, values, 0);
	if (ret)
		return ret;

	if (f403_peek_levels(card, values->channels, &values->values))
		goto stamp;

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	ret = f403_with_recovery(card, f403_read_levels(card, values->channels, &values->values));
	rt_mutex_unlock(&card->lock);
stamp:
	values->timestamp_ns = fip_caller_time(ktime_get());
	return f403_explain(file, ret);
}

static int f403_ioctl_watch(struct fip_file *file, void *arg)
{
	struct f403_file *own = fip_file_priv(file);
	struct f403_card *card = f403_file_card(file);
	struct fip_binio_values *values = arg;
	int ret;

	ret = f403_check_values(file, values, 0);
	if (ret)
		return ret;

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	/* The caller may be waiting for a silent card, so failure shows only as an old stamp. */
	f403_with_recovery(card, f403_catch_up(card, values->channels, &values->values));
	values->timestamp_ns = fip_caller_time(atomic64_read(&card->link.answered_at));
	WRITE_ONCE(own->unwatched, ~values->channels);
	rt_mutex_unlock(&card->lock);
	return 0;
}

static int f403_ioctl_set_values(struct fip_file *file, void *arg)
{
	struct fip_binio_values *values = arg;
	int ret;

	ret = f403_check_values(file, values, values->channels) ?:
	      f403_explain(file, f403_write(f403_file_card(file), file, values->channels,
					    values->values));
	values->timestamp_ns = fip_caller_time(ktime_get());
	return ret;
}

static int f403_ioctl_claim(struct fip_file *file, void *arg)
{
	const struct fip_binio_claim *request = arg;
	struct f403_card *card = f403_file_card(file);
	int ret;

	if (request->flags & ~FIP_BINIO_CLAIM_HOLD || !fip_is_zero(request->reserved))
		return fip_file_fail_reserved(file);
	ret = f403_check_channels(file, request->channels);
	if (ret)
		return ret;

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	ret = f403_claim(card, file, request->channels, request->flags & FIP_BINIO_CLAIM_HOLD);
	rt_mutex_unlock(&card->lock);
	return ret;
}

static int f403_ioctl_release(struct fip_file *file, void *arg)
{
	const struct fip_binio_claim *request = arg;
	struct f403_card *card = f403_file_card(file);
	u32 foreign;
	int ret;

	if (request->flags || !fip_is_zero(request->reserved))
		return fip_file_fail_reserved(file);
	ret = f403_check_channels(file, request->channels);
	if (ret)
		return ret;

	foreign = request->channels & ~f403_owned_by(card, file);
	if (foreign)
		return fip_file_fail(file, -EPERM, "%s is not claimed by this file",
				     f403_label(__ffs(foreign)));
	f403_release(card, file, request->channels);
	return 0;
}

static int f403_ioctl_clear(struct fip_file *file, void *arg)
{
	struct f403_card *card = f403_file_card(file);
	struct fip_binio_clear *request = arg;
	int ret;

	if (request->faults & ~FIP_BINIO_ALL_FAULTS || request->remaining ||
	    !fip_is_zero(request->reserved))
		return fip_file_fail_reserved(file);
	ret = f403_check_channels(file, request->channels);
	if (ret)
		return ret;

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	ret = f403_with_recovery(card, f403_clear_faults(card, request->channels, request->faults,
							 &request->remaining));
	rt_mutex_unlock(&card->lock);
	return f403_explain(file, ret);
}

static int f403_ioctl_call(struct fip_file *file, void *arg)
{
	return f403_explain(file, f403_raw_call(f403_file_card(file), file, arg));
}

static int f403_ioctl_get_layout(struct fip_file *file, void *arg)
{
	return f403_get_layout(f403_file_card(file), arg);
}

static int f403_ioctl_set_layout(struct fip_file *file, void *arg)
{
	const char *problem = f403_layout_check(arg);

	if (problem)
		return fip_file_fail(file, -EINVAL, "%s", problem);
	return f403_explain(file, f403_set_layout(f403_file_card(file), file, arg));
}

static int f403_ioctl_exchange(struct fip_file *file, void *arg)
{
	struct fip_binio_exchange *exchange = arg;

	if (!fip_is_zero(exchange->reserved))
		return fip_file_fail_reserved(file);
	if (!exchange->length || exchange->length > sizeof(exchange->data))
		return fip_file_fail(file, -EINVAL, "an exchange sends 1 to %zu bytes",
				     sizeof(exchange->data));
	if (exchange->timeout_us > USEC_PER_SEC)
		return fip_file_fail(file, -EINVAL, "an exchange waits for 1 s at most");
	return f403_explain(file, f403_explore(f403_file_card(file), file, exchange));
}

static int f403_flash_result(struct fip_file *file, int ret, const struct f403_reason *reason)
{
	return ret ? fip_file_fail(file, ret, "%s", reason->text) : 0;
}

static int f403_ioctl_flash_info(struct fip_file *file, void *arg)
{
	struct f403_reason reason = {};
	int ret = f403_flash_get_info(&f403_file_card(file)->flash, arg, &reason);

	return f403_flash_result(file, ret, &reason);
}

static int f403_ioctl_flash_read(struct fip_file *file, void *arg)
{
	const struct fip_binio_flash_data *request = arg;
	struct f403_reason reason = {};
	u8 *bytes;
	int ret;

	if (!fip_is_zero(request->reserved))
		return fip_file_fail_reserved(file);
	if (request->length > FIP_BINIO_FLASH_READ_MAX)
		return fip_file_fail(file, -EINVAL, "one call reads %u bytes at most",
				     FIP_BINIO_FLASH_READ_MAX);
	bytes = kvmalloc(request->length, GFP_KERNEL_ACCOUNT);
	if (!bytes)
		return -ENOMEM;

	ret = f403_flash_read(&f403_file_card(file)->flash, request->offset, bytes, request->length,
			      &reason);
	if (!ret && copy_to_user(u64_to_user_ptr(request->data), bytes, request->length))
		ret = -EFAULT;
	kvfree(bytes);
	return f403_flash_result(file, ret, &reason);
}

static int f403_ioctl_flash_begin(struct fip_file *file, void *arg)
{
	const struct fip_binio_flash_data *request = arg;
	struct f403_reason reason = {};
	u8 *image;
	int ret;

	if (request->offset || !fip_is_zero(request->reserved))
		return fip_file_fail_reserved(file);
	if (!capable(CAP_SYS_RAWIO))
		return fip_file_fail(file, -EPERM, "that needs CAP_SYS_RAWIO");
	if (request->length > F403_IMAGE_MAX_SIZE)
		return fip_file_fail(file, -ENOEXEC, "the file is larger than the flash allows");

	image = vmemdup_user(u64_to_user_ptr(request->data), request->length);
	if (IS_ERR(image))
		return PTR_ERR(image);
	ret = f403_flash_begin(&f403_file_card(file)->flash, file, image, request->length, &reason);
	kvfree(image);
	return f403_flash_result(file, ret, &reason);
}

static int f403_ioctl_flash_step(struct fip_file *file, void *arg)
{
	struct f403_reason reason = {};

	return f403_flash_result(file,
				 f403_flash_step(&f403_file_card(file)->flash, file, arg, &reason),
				 &reason);
}

static int f403_ioctl_flash_cancel(struct fip_file *file, void *arg)
{
	f403_flash_cancel(&f403_file_card(file)->flash, file);
	return 0;
}

static void f403_release_file(struct fip_file *file)
{
	struct f403_card *card = f403_file_card(file);

	if (!fip_file_is_writable(file))
		return;

	f403_release(card, file, U32_MAX);
	f403_end_exploring(card, file);
	f403_flash_cancel(&card->flash, file);
}

static int f403_ioctl_reset(struct fip_file *file)
{
	struct f403_card *card = f403_file_card(file);
	int ret;

	if (f403_link_is(&card->link, F403_LINK_UNPROVEN))
		return f403_explain(file, f403_prove_again(card, file));

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	ret = f403_reset(card, file);
	rt_mutex_unlock(&card->lock);
	return f403_explain(file, ret);
}

static bool f403_wants_event(struct fip_file *file, unsigned int type, const void *payload,
			     size_t length)
{
	const struct fip_binio_input_event *input = payload;
	struct f403_file *own = fip_file_priv(file);

	return type != FIP_BINIO_EVENT_INPUT || !(READ_ONCE(own->unwatched) & BIT(input->channel));
}

static void f403_audience_changed(struct fip_device *fdev)
{
	f403_scheduler_wake();
}

static const struct fip_ioctl f403_ioctls[] = {
	{ FIP_BINIO_IOC_SET, true, f403_ioctl_set_values },
	{ FIP_BINIO_IOC_GET, false, f403_ioctl_get_levels },
	{ FIP_BINIO_IOC_GET_INFO, false, f403_ioctl_get_info },
	{ FIP_BINIO_IOC_GET_STATUS, false, f403_ioctl_get_status },
	{ FIP_BINIO_IOC_GET_CONFIG, false, f403_ioctl_get_config },
	{ FIP_BINIO_IOC_SET_CONFIG, true, f403_ioctl_set_config },
	{ FIP_BINIO_IOC_WATCH, false, f403_ioctl_watch },
	{ FIP_BINIO_IOC_CLAIM, true, f403_ioctl_claim },
	{ FIP_BINIO_IOC_RELEASE, true, f403_ioctl_release },
	{ FIP_BINIO_IOC_CLEAR, true, f403_ioctl_clear },
	{ FIP_BINIO_IOC_CALL, false, f403_ioctl_call },
	{ FIP_BINIO_IOC_FLASH_INFO, false, f403_ioctl_flash_info },
	{ FIP_BINIO_IOC_FLASH_READ, false, f403_ioctl_flash_read },
	{ FIP_BINIO_IOC_FLASH_BEGIN, true, f403_ioctl_flash_begin },
	{ FIP_BINIO_IOC_FLASH_STEP, true, f403_ioctl_flash_step },
	{ FIP_BINIO_IOC_FLASH_CANCEL, true, f403_ioctl_flash_cancel },
	{ FIP_BINIO_IOC_GET_LAYOUT, false, f403_ioctl_get_layout },
	{ FIP_BINIO_IOC_SET_LAYOUT, true, f403_ioctl_set_layout },
	{ FIP_BINIO_IOC_EXCHANGE, true, f403_ioctl_exchange },
};

static const char *const f403_counters[F403_NUM_COUNTERS] = {
	[F403_REQUESTS] = "requests",
	[F403_RETRIES] = "retries",
	[F403_TIMEOUTS] = "timeouts",
	[F403_DAMAGED_FRAMES] = "damaged_frames",
	[F403_STRAY_FRAMES] = "stray_frames",
	[F403_ERROR_REPLIES] = "error_replies",
	[F403_LINK_LOSSES] = "link_losses",
	[F403_CARD_RESETS] = "card_resets",
	[F403_POLLS] = "polls",
	[F403_EDGES] = "edges",
	[F403_PULSES] = "pulses",
	[F403_WRITES] = "writes",
	[F403_FAILED_WRITES] = "failed_writes",
	[F403_FAULTS] = "faults",
	[F403_RELINKS] = "relinks",
	[F403_POLLS_STRETCHED] = "polls_stretched",
};

#define F403_BOARD								\
	.kind = FIP_KIND_BINIO,							\
	.prefix = "binio",							\
	.state_events = FIP_EVENT_BIT(FIP_BINIO_EVENT_FAULT) |			\
			FIP_EVENT_BIT(FIP_BINIO_EVENT_LINK),			\
	.data_events = FIP_EVENT_BIT(FIP_BINIO_EVENT_INPUT),			\
	.file_events = FIP_EVENT_BIT(FIP_BINIO_EVENT_FRAME),			\
	.counters = f403_counters,						\
	.num_counters = ARRAY_SIZE(f403_counters),				\
	.ioctls = f403_ioctls,							\
	.num_ioctls = ARRAY_SIZE(f403_ioctls),					\
	.file_size = sizeof(struct f403_file),					\
	.release = f403_release_file,						\
	.irq_only_answers = true,						\
	.reset = f403_ioctl_reset,						\
	.quiesce = f403_quiesce,						\
	.recover = f403_resume,							\
	.wants_event = f403_wants_event,						\
	.audience_changed = f403_audience_changed

/* The features belong to the board, so a card without a flash core needs one of its own. */
const struct fip_board f403_board = {
	F403_BOARD,
	.features = FIP_BINIO_FEATURE_CALL | FIP_BINIO_FEATURE_LAYOUT | FIP_BINIO_FEATURE_FLASH,
};

const struct fip_board f403_board_without_flash = {
	F403_BOARD,
	.features = FIP_BINIO_FEATURE_CALL | FIP_BINIO_FEATURE_LAYOUT,
};
