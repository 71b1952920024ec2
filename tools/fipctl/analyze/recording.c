// SPDX-License-Identifier: GPL-2.0-or-later
/* Reading pcap and pcapng. */
#include <inttypes.h>
#include <pcap/pcap.h>

#include "analyze.h"

/* The lab stamps its recordings with the time since power-on. Any after 1979 is a date. */
#define FIRST_DATE_NS	(10LL * 365 * 86400 * NSEC_PER_SEC)

static const struct kind *kind_recorded_as(int link_type)
{
	for (const struct kind *const *kind = kinds; *kind; kind++)
		for (size_t i = 0; (*kind)->analyst && (*kind)->analyst->link_types[i]; i++)
			if ((*kind)->analyst->link_types[i] == link_type)
				return *kind;
	return NULL;
}

static const char *read_frame(struct subject *subject, const struct pcap_pkthdr *header,
			      const uint8_t *bytes)
{
	struct analysis *analysis = subject->analysis;

	if (header->ts.tv_sec < 0 || header->ts.tv_sec >= MAX_TIME_NS / NSEC_PER_SEC ||
	    header->ts.tv_usec < 0 || header->ts.tv_usec >= NSEC_PER_SEC)
		return "its time stamp is out of range";
	if (header->caplen < header->len)
		return "it was not captured whole; record with a larger snap length";
	advance_to(analysis, header->ts.tv_sec * NSEC_PER_SEC + header->ts.tv_usec);
	analysis->has_wall = analysis->start_ns >= FIRST_DATE_NS;
	return subject->kind->analyst->read_frame(subject, bytes, header->caplen);
}

static int read_frames(struct subject *subject, pcap_t *pcap)
{
	struct analysis *analysis = subject->analysis;

	for (uint64_t number = 1; !analysis->failure; number++) {
		struct pcap_pkthdr *header;
		const uint8_t *bytes;
		int result = pcap_next_ex(pcap, &header, &bytes);
		const char *problem;

		if (result == PCAP_ERROR_BREAK)
			break;
		/* After a power failure, a file can also end in blocks of zeros. */
		if (result == 1 ? !header->len : feof(pcap_file(pcap))) {
			analysis->is_whole = false;
			return report(EXIT_DONE, "warning: %s is cut short in frame %" PRIu64,
				      analysis->path, number);
		}
		problem = result == 1 ? read_frame(subject, header, bytes) : pcap_geterr(pcap);
		if (problem)
			return report(EXIT_BAD_USAGE, "cannot read %s: frame %" PRIu64 ": %s",
				      analysis->path, number, problem);
	}
	return EXIT_DONE;
}

int read_recording(struct analysis *analysis, FILE *file)
{
	char error[PCAP_ERRBUF_SIZE];
	pcap_t *pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO,
								error);
	const struct kind *kind;
	struct subject *subject;
	int status = EXIT_DONE;

	if (!pcap) {
		fclose(file);
		return report(EXIT_BAD_USAGE, "cannot read %s: %s", analysis->path, error);
	}
	analysis->link_type = pcap_datalink(pcap);
	kind = kind_recorded_as(analysis->link_type);
	subject = kind ? subject_named(analysis, kind, "") : NULL;
	if (subject)
		status = read_frames(subject, pcap);
	else if (!kind)
		status = report(EXIT_BAD_USAGE,
				"cannot read %s: its link type is %s, which none of our boards has",
				analysis->path,
				pcap_datalink_val_to_description_or_dlt(analysis->link_type));
	pcap_close(pcap);
	return status;
}
