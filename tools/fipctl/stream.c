// SPDX-License-Identifier: GPL-2.0-or-later
/* Printing events as they come, until a count, a silence or a signal. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <time.h>

#include "kinds.h"

static sig_atomic_t stop_asked;
static sigset_t stop_signals;

void ask_to_stop(void)
{
	__atomic_store_n(&stop_asked, true, __ATOMIC_RELAXED);
}

static void on_stop_signal(int signal)
{
	ask_to_stop();
}

void catch_stop_signals(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
	struct sigaction action = { .sa_handler = on_stop_signal }, old;
	size_t i;

	sigemptyset(&stop_signals);
	for (i = 0; i < ARRAY_SIZE(signals); i++) {
		/* nohup ignores SIGHUP on purpose. */
		if (signals[i] == SIGHUP && !sigaction(SIGHUP, NULL, &old) &&
		    old.sa_handler == SIG_IGN)
			continue;
		sigaction(signals[i], &action, NULL);
		sigaddset(&stop_signals, signals[i]);
	}
}

bool stop_was_asked(void)
{
	return __atomic_load_n(&stop_asked, __ATOMIC_RELAXED);
}

int64_t monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

int64_t timeout_deadline(const struct invocation *call)
{
	int64_t deadline;

	if (call->timeout_ns == FIP_FOREVER ||
	    __builtin_add_overflow(monotonic_ns(), call->timeout_ns, &deadline))
		return FIP_FOREVER;
	return deadline;
}

int wait_for_input(int fd, int64_t deadline_ns)
{
	struct pollfd wanted = { .fd = fd, .events = POLLIN };
	int64_t left_ns = deadline_ns - monotonic_ns();
	struct timespec left = {};
	sigset_t usual;
	int ready = -1;

	if (left_ns > 0)
		left = (struct timespec){ left_ns / NSEC_PER_SEC, left_ns % NSEC_PER_SEC };

	/* Blocked until the wait begins, or one just before it would be slept through. */
	sigprocmask(SIG_BLOCK, &stop_signals, &usual);
	if (!stop_was_asked())
		ready = ppoll(&wanted, 1, deadline_ns == FIP_FOREVER ? NULL : &left, &usual);
	sigprocmask(SIG_SETMASK, &usual, NULL);

	if (stop_was_asked())
		return -EINTR;
	return ready ? 0 : -ETIMEDOUT;
}

static bool describe_common_event(const struct fip_event *event, json_object *record)
{
	static const char *const names[] = {
		[FIP_EVENT_STATE] = "state",
		[FIP_EVENT_ADDED] = "added",
		[FIP_EVENT_REMOVED] = "removed",
	};
	struct fip_state_event payload;

	if (event->header.type >= ARRAY_SIZE(names))
		return false;
	memcpy(&payload, event->payload, sizeof(payload));
	add_string(record, "event", names[event->header.type]);
	add_string(record, "state", fip_state_name(payload.state));
	return true;
}

json_object *event_to_json(const char *device, unsigned int kind, const struct fip_event *event)
{
	const struct board_view *view = kind_of(kind)->view;
	json_object *record = json_object_new_object();

	add_string(record, "device", device);
	add_uint(record, "seqno", event->header.seqno);
	add_uint(record, "timestamp_ns", event->header.timestamp_ns);
	add_uint(record, "lost", event->header.lost);
	if (describe_common_event(event, record) ||
	    (view && view->describe_event && view->describe_event(event, record)))
		return record;

	add_string(record, "event", "unknown");
	add_uint(record, "type", event->header.type);
	add_bytes(record, "payload", event->payload, event->header.length);
	return record;
}

void write_event(FILE *stream, json_object *record)
{
	static const char *const leading[] = { "device", "event" };
	uint64_t time = json_object_get_uint64(json_object_object_get(record, "timestamp_ns"));
	size_t i;

	fprintf(stream, "%llu.%06llu", time / 1000000000ULL, time % 1000000000ULL / 1000);
	for (i = 0; i < ARRAY_SIZE(leading); i++) {
		fputc(' ', stream);
		print_field(stream, json_object_object_get(record, leading[i]));
		json_object_object_del(record, leading[i]);
	}
	json_object_object_del(record, "timestamp_ns");
	json_object_object_del(record, "seqno");
	json_object_object_del(record, "lost");
	print_pairs(stream, record);
	fputc('\n', stream);
	json_object_put(record);
}

void print_event(const struct invocation *call, json_object *record)
{
	if (call->json)
		print_json(record);
	else
		write_event(stdout, record);
}

void report_lost_events(const char *device, const struct fip_event *event)
{
	if (event->header.lost)
		report(EXIT_DONE, "%s: %llu events were lost because the reader fell behind",
		       device, (unsigned long long)event->header.lost);
}

int run_stream(const struct invocation *call, const char *name, int fd, stream_step_fn *step,
	       void *context)
{
	int64_t deadline = timeout_deadline(call);
	char timeout[FIP_DURATION_TEXT_SIZE];
	uint64_t shown = 0;
	int result;

	catch_stop_signals();
	while (!call->count || shown < call->count) {
		result = wait_for_input(fd, deadline);
		if (result == -EINTR)
			break;
		if (!result) {
			result = step(call, context);
			if (result < 0 && result != -ETIMEDOUT && result != -EINTR)
				return report_failure(result);
		}
		if (result > 0) {
			shown++;
			deadline = timeout_deadline(call);
			if (fflush(stdout))
				break;
		} else if (deadline != FIP_FOREVER && monotonic_ns() >= deadline) {
			return report(EXIT_TIMED_OUT, "%s: timed out: nothing came for %s", name,
				      fip_duration_text(call->timeout_ns, timeout));
		}
	}
	return EXIT_DONE;
}

struct device_stream {
	struct fip_device *device;
	stream_fn *show;
	void *context;
};

static int show_next_event(const struct invocation *call, void *context)
{
	struct device_stream *stream = context;
	struct fip_event event;
	int err;

	err = fip_read_event(stream->device, &event, 0);
	if (err)
		return err;
	report_lost_events(fip_device_name(stream->device), &event);
	return stream->show(call, stream->device, &event, stream->context);
}

int stream_events(const struct invocation *call, struct fip_device *device, stream_fn *show,
		  void *context)
{
	struct device_stream stream = { device, show, context };

	return run_stream(call, fip_device_name(device), fip_device_fd(device), show_next_event,
			  &stream);
}
