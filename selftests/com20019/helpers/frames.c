// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * frames FILE: prints each frame of an ARCNET capture as a line of hex, without
 * the two offset bytes, which often hold junk.
 */
#include <err.h>
#include <pcap/pcap.h>

#define HEADER_SIZE	4

int main(int argc, char **argv)
{
	char error[PCAP_ERRBUF_SIZE];
	struct pcap_pkthdr *header;
	const unsigned char *frame;
	pcap_t *pcap;
	int result;

	if (argc != 2)
		errx(2, "usage: frames FILE");
	pcap = pcap_open_offline(argv[1], error);
	if (!pcap)
		errx(1, "%s", error);
	if (pcap_datalink(pcap) != DLT_ARCNET_LINUX)
		errx(1, "%s: link type %d", argv[1], pcap_datalink(pcap));

	while ((result = pcap_next_ex(pcap, &header, &frame)) == 1) {
		if (header->caplen <= HEADER_SIZE)
			errx(1, "%s: a frame has no data", argv[1]);
		printf("%02x%02x ", frame[0], frame[1]);
		for (unsigned int i = HEADER_SIZE; i < header->caplen; i++)
			printf("%02x", frame[i]);
		putchar('\n');
	}
	if (result != PCAP_ERROR_BREAK)
		errx(1, "%s: %s", argv[1], pcap_geterr(pcap));
	pcap_close(pcap);
	return 0;
}
