// SPDX-License-Identifier: GPL-2.0-or-later
#include <pcap/pcap.h>

#include "capture.h"
#include "objects.h"
#include "wall_clock.h"

#define SNAP_LENGTH	65535

struct capture {
	const struct tap *tap;
	struct fip_device *device;
	pcap_dumper_t *dumper;
	struct wall_clock clock;
	uint64_t frames;
	uint64_t lost;
};

void capture_frame(struct capture *capture, const struct fip_event *event, const uint8_t *frame,
		   size_t length)
{
	int64_t time = wall_time_of(&capture->clock, (int64_t)event->header.timestamp_ns);
	const struct pcap_pkthdr header = {
		.ts = { .tv_sec = time / NSEC_PER_SEC, .tv_usec = time % NSEC_PER_SEC },
		.caplen = length,
		.len = length,
	};

	pcap_dump((unsigned char *)capture->dumper, &header, frame);
	capture->frames++;
}

static int record_event(const struct invocation *call, const struct fip_event *event, void *context)
{
	struct capture *capture = context;
	uint64_t frames_before = capture->frames;

	capture->lost += event->header.lost;
	capture->tap->record(capture, capture->device, event);
	return capture->frames > frames_before ? STREAM_SHOWN : STREAM_PASSED;
}

static int open_file(struct capture *capture, const char *path)
{
	pcap_t *pcap = pcap_open_dead_with_tstamp_precision(capture->tap->link_type, SNAP_LENGTH,
							    PCAP_TSTAMP_PRECISION_NANO);
	int status = EXIT_DONE;

	if (!pcap)
		return report(EXIT_FAILED, "out of memory");
	capture->dumper = pcap_dump_open(pcap, path);
	if (!capture->dumper)
		status = report(EXIT_FAILED, "cannot write %s", pcap_geterr(pcap));
	else
		redirect_sink(pcap_dump_file(capture->dumper), path);
	pcap_close(pcap);
	return status;
}

static int start_listening(struct capture *capture)
{
	int err;

	capture->tap = kind_of(fip_device_kind(capture->device))->tap;
	if (!capture->tap)
		return report(EXIT_FAILED, "%s: this fipctl cannot capture its kind of device",
			      fip_device_name(capture->device));
	err = fip_subscribe(capture->device, capture->tap->event_types, FIP_QUEUE_SIZE_MAX);
	return err ? report_failure(err) : EXIT_DONE;
}

static int record_stream(const struct invocation *call, struct capture *capture)
{
	const char *name = fip_device_name(capture->device), *path = call->argv[1];
	json_object *record;
	int status;

	/* It flushes each frame, for Wireshark on a pipe and for a capture that is killed. */
	status = run_stream(call, &(struct stream){
		STREAM_OF(capture->device), .show = record_event, .context = capture,
	});
	if (!flush_sink())
		return EXIT_FAILED;

	record = json_object_new_object();
	add_string(record, "device", name);
	add_string(record, "file", path);
	add_uint(record, "frames", capture->frames);
	add_uint(record, "lost", capture->lost);
	print_outcome(call, record);
	return status;
}

static int run_capture(struct invocation *call)
{
	struct capture capture = {};
	int status;

	status = check_binary_output(call, call->argv[1]) ?:
		 open_device(call, 0, 0, &capture.device) ?: start_listening(&capture) ?:
		 open_file(&capture, call->argv[1]) ?: record_stream(call, &capture);

	/* Standard output stays open, for main() to check. */
	if (capture.dumper && pcap_dump_file(capture.dumper) != stdout)
		pcap_dump_close(capture.dumper);
	fip_close(capture.device);
	return status;
}

static const struct command capture_command = {
	.verb = "",
	.arguments = "DEVICE FILE",
	.summary = "Record what a device sends and receives, as pcap",
	.details = "It only observes, until Ctrl-C. FILE may be - for a pipe into Wireshark.\n"
		   "--count counts frames, and a WorldFIP value with its identifier as one.",
	.min_args = 2,
	.max_args = 2,
	.is_stream = true,
	.run = run_capture,
};

static const struct command *const commands[] = { &capture_command, NULL };

const struct object capture_object = { "capture", commands };
