// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * measure ours|peer full|quick NAME[:VARIANT]...: runs in the lab's guest, and prints
 * a line "NAME VALUE" for each. Some add lines "NAME:DETAIL VALUE".
 */
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "bench.h"
#include "binio.h"
#include "rig.h"
#include "station.h"

#define QUICK_DIVISOR	10
/* As a control program would run: above ordinary tasks, and below interrupt threads. */
#define PRIORITY	40
/* Of virtual time. The waits have no timeouts of their own, which would be measured too. */
#define PATIENCE_S	300

static const struct measurement {
	const char *name;
	measurement_fn *run;
	unsigned int variant;
} measurements[] = {
	{ "arc_rate_8", arcnet_rate, 8 },
	{ "arc_rate_64", arcnet_rate, 64 },
	{ "arc_rate_253", arcnet_rate, 253 },
	{ "arc_rate_508", arcnet_rate, 508 },
	{ "arc_rate_8_slow_irq", arcnet_rate_with_slow_irq, 8 },
	{ "arc_tx_accesses", arcnet_isolated_frame, ARCNET_TX_ACCESSES },
	{ "arc_rx_accesses", arcnet_isolated_frame, ARCNET_RX_ACCESSES },
	{ "arc_tx_irqs", arcnet_isolated_frame, ARCNET_TX_IRQS },
	{ "arc_cpu", arcnet_cpu, 0 },
	{ "arc_lost_busy", arcnet_lost_beside_load, 8 },
	{ "arc2m5_tx_8", arcnet_fast_sending, 8 },
	{ "arc2m5_rx_8", arcnet_fast_receiving, 8 },
	{ "arc2m5_lost_8", arcnet_fast_lost, 8 },
	{ "arc2m5_tx_508", arcnet_fast_sending, 508 },
	{ "arc2m5_rx_508", arcnet_fast_receiving, 508 },
	{ "arc2m5_lost_508", arcnet_fast_lost, 508 },
	{ "arc10m_tx_8", arcnet_fast_sending, 8 | ARCNET_10M },
	{ "arc10m_rx_8", arcnet_fast_receiving, 8 | ARCNET_10M },
	{ "arc10m_lost_8", arcnet_fast_lost, 8 | ARCNET_10M },
	{ "arc10m_tx_508", arcnet_fast_sending, 508 | ARCNET_10M },
	{ "arc10m_rx_508", arcnet_fast_receiving, 508 | ARCNET_10M },
	{ "arc10m_lost_508", arcnet_fast_lost, 508 | ARCNET_10M },
	{ "arc10m_tx_8_late", arcnet_fast_sending, 8 | ARCNET_10M | ARCNET_LATE },
	{ "arc10m_rx_8_late", arcnet_fast_receiving, 8 | ARCNET_10M | ARCNET_LATE },
	{ "arc10m_lost_8_late", arcnet_fast_lost, 8 | ARCNET_10M | ARCNET_LATE },
	{ "arc10m_tx_508_late", arcnet_fast_sending, 508 | ARCNET_10M | ARCNET_LATE },
	{ "arc10m_rx_508_late", arcnet_fast_receiving, 508 | ARCNET_10M | ARCNET_LATE },
	{ "arc10m_lost_508_late", arcnet_fast_lost, 508 | ARCNET_10M | ARCNET_LATE },
	{ "fip_read_accesses", worldfip_read_accesses, 0 },
	{ "fip_write_accesses", worldfip_write_accesses, 0 },
	{ "fip_latency", worldfip_latency, 0 },
	{ "fip_missed", worldfip_missed, 0 },
	{ "fip_msg_rate", worldfip_message_rate, 0 },
	{ "fip_scan", worldfip_scan_missed, false },
	{ "fip_scan_fast", worldfip_scan_missed, true },
	{ "fip_scan_silent", worldfip_scan_beside_silence, 0 },
	{ "fip_deadline_busy", worldfip_deadline_beside_load, 0 },
	{ "io_write_overhead", binio_write_overhead, 0 },
	{ "io_edge_latency", binio_edge_latency, 0 },
	{ "io_write_busy", binio_write_beside_load, 0 },
	{ "io_poll_cpu", binio_poll_cpu, 7 },
	{ "idle_cpu", machine_idle, 0 },
	{ "idle_cpu_21", machine_idle, 0 },
	{ "irqs_off", machine_irqs_off, 0 },
	{ "irqs_off_64", machine_irqs_off, 64 },
	{ "boards_fip", scaling_worldfip, 1 },
	{ "boards_binio", scaling_binio, 1 },
	{ "boards_arc", scaling_arcnet, 1 },
	{ "readers", scaling_readers, 1 },
};

static double measure(const struct bench *bench, const char *name)
{
	const char *colon = strchrnul(name, ':');
	size_t length = colon - name;

	for (size_t i = 0; i < ARRAY_SIZE(measurements); i++) {
		const struct measurement *one = &measurements[i];

		if (!strncmp(one->name, name, length) && !one->name[length])
			return one->run(bench, *colon ? strtoul(colon + 1, NULL, 10) :
							one->variant);
	}
	errx(2, "there is no measurement '%s'", name);
}

static void give_up(int number)
{
	static const char text[] = "measure: a frame or an event never came\n";

	(void)!write(STDERR_FILENO, text, sizeof(text) - 1);
	_exit(EXIT_FAILURE);
}

int main(int argc, char **argv)
{
	const struct sched_param priority = { .sched_priority = PRIORITY };
	struct bench ours = { &station_on_libfip, &binio_on_libfip, false, 1 };
	struct bench peer = { &station_on_uio, &binio_on_8250, true, 1 };
	struct bench *bench;

	if (argc < 4 || (strcmp(argv[1], "ours") && strcmp(argv[1], "peer")) ||
	    (strcmp(argv[2], "full") && strcmp(argv[2], "quick")))
		errx(2, "usage: measure ours|peer full|quick NAME...");
	bench = strcmp(argv[1], "ours") ? &peer : &ours;
	if (!strcmp(argv[2], "quick"))
		bench->divisor = QUICK_DIVISOR;

	rig_connect();
	if (sched_setscheduler(0, SCHED_FIFO, &priority))
		err(EXIT_FAILURE, "cannot take a real-time priority");
	signal(SIGALRM, give_up);
	for (int i = 3; i < argc; i++) {
		alarm(PATIENCE_S);
		printf("%s %f\n", argv[i], measure(bench, argv[i]));
	}
	return EXIT_SUCCESS;
}
