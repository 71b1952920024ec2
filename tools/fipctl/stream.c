// SPDX-License-Identifier: GPL-2.0-or-later
/* Showing events as they come, until a count, a silence, a signal or a failure. */
#include <errno.h>

#include "fipctl.h"

#define CHECK_INTERVAL_NS	(NSEC_PER_SEC / 4)

int read_device_event(void *device, struct fip_event *event)
{
	int err = fip_read_event(device, event, 0);

	if (!err)
		report_lost_events(fip_device_name(device), event);
	return err;
}

static int64_t end_of_wait(const struct stream *stream, int64_t deadline)
{
	int64_t next_check = stream->check ? monotonic_ns() + CHECK_INTERVAL_NS : deadline;

	return deadline != FIP_FOREVER && deadline < next_check ? deadline : next_check;
}

/*
 * Waits for one event or one check, and returns its verdict. All that happened up to
 * @seen_until has then been seen. After Ctrl-Z that lags behind the clock, and only it
 * can tell whether something came in time.
 */
static int take_step(const struct invocation *call, const struct stream *stream, int64_t deadline,
		     int64_t *seen_until)
{
	int64_t end = end_of_wait(stream, deadline);
	struct fip_event event;
	int err;

	err = wait_for_input(stream->fd, end);
	if (err == -ETIMEDOUT) {
		*seen_until = end;
		return stream->check ? stream->check(call, stream->context) : STREAM_PASSED;
	}
	err = err ?: stream->read(stream->source, &event);
	if (err)
		return err;
	*seen_until = (int64_t)event.header.timestamp_ns;
	return stream->show(call, &event, stream->context);
}

int run_stream(const struct invocation *call, const struct stream *stream)
{
	int64_t deadline = timeout_deadline(call), seen_until = 0;
	char timeout[FIP_DURATION_TEXT_SIZE];
	uint64_t shown = 0;
	int verdict;

	catch_stop_signals();
	while (flush_sink() && !stop_was_asked() && (!call->count || shown < call->count)) {
		verdict = take_step(call, stream, deadline, &seen_until);
		if (verdict == STREAM_FAILED)
			return EXIT_FAILED;
		if (verdict < 0 && verdict != -ETIMEDOUT && verdict != -EINTR)
			return report_failure(verdict);
		if (verdict == STREAM_SHOWN) {
			shown++;
			deadline = timeout_deadline(call);
		} else if (deadline != FIP_FOREVER && seen_until >= deadline) {
			return report(EXIT_TIMED_OUT, "%s: timed out: nothing came for %s",
				      stream->name, fip_duration_text(call->timeout_ns, timeout));
		}
	}
	return flush_sink() ? EXIT_DONE : EXIT_FAILED;
}
