// SPDX-License-Identifier: GPL-2.0-or-later
/* Runs a file of nanoFIP vectors on the model. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "models/worldfip/arguments.h"
#include "models/worldfip/vectors.h"

#define GAP_BITS	20

/* A freshly powered station, and the instrument that faces it. */
struct bench {
	const char *path;
	const struct vector_scenario *scenario;
	const struct vector_step *step;
	struct sim_clock clock;
	struct wf_wire wire;
	struct wf_tap chip_tap;
	struct wf_tap probe_tap;
	struct nanofip chip;
	struct wf_node probe;

	bool answered;
	uint64_t answer_delay;
	struct wf_frame answer;
	uint64_t pulses_seen;
};

static void note_answer(struct wf_node *node, const struct wf_reception *reception)
{
	struct bench *bench = container_of(node, struct bench, probe);

	bench->answered = true;
	bench->answer_delay = reception->start - node->transmission.end;
	bench->answer = *reception->frame;
}

static const struct wf_node_ops probe_ops = { .receive = note_answer };

/* Returns false, for the caller to pass on. */
static bool __printf(2, 3) fail(const struct bench *bench, const char *format, ...)
{
	va_list args;

	printf("FAILED %s: %s:%u: ", bench->scenario->name, bench->path, bench->step->line);
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	return false;
}

static void print_bytes(const char *label, const uint8_t *bytes, size_t length)
{
	printf("  %-9s%s", label, length ? "" : " nothing");
	for (size_t i = 0; i < length; i++)
		printf(" %02X", bytes[i]);
	putchar('\n');
}

static bool compare(const struct bench *bench, const char *what, const uint8_t *expected,
		    size_t expected_length, const uint8_t *bytes, size_t length)
{
	if (length == expected_length && (!length || !memcmp(bytes, expected, length)))
		return true;
	fail(bench, "%s differs", what);
	print_bytes("expected:", expected, expected_length);
	print_bytes("got:", bytes, length);
	return false;
}

static void pass_time(struct bench *bench, uint64_t duration)
{
	sim_clock_advance(&bench->clock, bench->clock.now + duration);
}

static uint64_t bit_time(const struct bench *bench)
{
	return wf_bit_time(bench->scenario->straps.speed);
}

/* Lets the station finish what it has to say, and compares it with @expected. */
static bool check_answer(struct bench *bench, const uint8_t *expected, size_t length)
{
	if (wf_node_is_sending(&bench->chip.node))
		sim_clock_advance(&bench->clock, bench->chip.node.transmission.end);
	return compare(bench, "the answer", expected, length, bench->answer.bytes,
		       bench->answered ? bench->answer.length : 0);
}

static bool send_frame(struct bench *bench)
{
	const struct vector_scenario *scenario = bench->scenario;
	const struct vector_step *step = bench->step, *next = step + 1;
	struct wf_frame *frame = &bench->probe.transmission.frame;

	memcpy(frame->bytes, step->bytes, step->length);
	frame->length = step->length;
	wf_node_transmit(&bench->probe, bench->clock.now);
	sim_clock_advance(&bench->clock, bench->probe.transmission.end);
	if (next < scenario->steps + scenario->num_steps &&
	    (next->action == VECTOR_ANSWER || next->action == VECTOR_SILENCE))
		return true;
	pass_time(bench, GAP_BITS * bit_time(bench));
	return check_answer(bench, NULL, 0);
}

static bool expect_answer(struct bench *bench)
{
	const struct vector_step *step = bench->step;

	if (!check_answer(bench, step->bytes, step->length))
		return false;
	if (bench->answer_delay > step->number + bit_time(bench) ||
	    step->number > bench->answer_delay + bit_time(bench))
		return fail(bench, "the answer comes after %" PRIu64 " ns, not %" PRIu64,
			    bench->answer_delay, step->number);
	bench->answered = false;
	pass_time(bench, GAP_BITS * bit_time(bench));
	return true;
}

static bool check_consumed(struct bench *bench)
{
	const struct vector_step *step = bench->step;
	size_t length = 0;
	const uint8_t *bytes = nanofip_read(&bench->chip, step->variable, &length);

	return compare(bench, step->variable == NANOFIP_VAR1 ? "var1" : "var2", step->bytes,
		       step->length, bytes, length);
}

static bool check_pulses(struct bench *bench)
{
	uint64_t pulses = bench->chip.counters.rston - bench->pulses_seen;

	bench->pulses_seen += pulses;
	return pulses == bench->step->number ||
	       fail(bench, "RSTON has %02" PRIX64 " pulses, not %02" PRIX64, pulses,
		    bench->step->number);
}

static bool run_step(struct bench *bench)
{
	switch (bench->step->action) {
	case VECTOR_PRODUCE:
		nanofip_write(&bench->chip, bench->step->bytes, bench->step->length, true);
		return true;
	case VECTOR_SEND:
		return send_frame(bench);
	case VECTOR_ANSWER:
		return expect_answer(bench);
	case VECTOR_SILENCE:
		pass_time(bench, nanofip_timing(&bench->chip).silence * 5 / 4);
		return check_answer(bench, NULL, 0);
	case VECTOR_CONSUMED:
		return check_consumed(bench);
	default:
		return check_pulses(bench);
	}
}

static bool run_scenario(const char *path, const struct vector_scenario *scenario)
{
	struct wf_signal signal = { scenario->straps.speed, WF_IEC };
	struct bench bench = { .path = path, .scenario = scenario };

	if (!scenario->num_steps) {
		printf("FAILED %s: %s:%u: it has no steps\n", scenario->name, path, scenario->line);
		return false;
	}
	wf_wire_init(&bench.wire, &bench.clock, signal);
	wf_tap_init(&bench.chip_tap, &bench.wire, "nanofip", WF_MEDIUM_1);
	wf_tap_init(&bench.probe_tap, &bench.wire, "probe", WF_MEDIUM_1);
	nanofip_init(&bench.chip, &bench.chip_tap, &scenario->straps);
	wf_node_init(&bench.probe, &bench.probe_tap, &probe_ops);

	for (size_t i = 0; i < scenario->num_steps; i++) {
		bench.step = &scenario->steps[i];
		if (!run_step(&bench))
			return false;
	}
	printf("ok %s\n", scenario->name);
	return true;
}

static int run_all(const char *path, const struct vectors *vectors)
{
	size_t passed = 0;

	for (size_t i = 0; i < vectors->num_scenarios; i++)
		passed += run_scenario(path, &vectors->scenarios[i]);
	printf("%zu passed, %zu failed\n", passed, vectors->num_scenarios - passed);
	return passed == vectors->num_scenarios && !fflush(stdout) ? CALL_DONE : CALL_FAILED;
}

int main(int argc, char **argv)
{
	struct fip_problems *problems;
	struct vectors vectors;
	int status;

	if (argc != 2) {
		fputs("Usage: replay FILE\n", stderr);
		return CALL_BAD_USAGE;
	}
	if (fip_problems_new(&problems)) {
		fputs("replay: out of memory\n", stderr);
		return CALL_FAILED;
	}
	vectors_load(&vectors, argv[1], problems);
	status = wf_report_problems(stderr, problems);
	if (status == CALL_DONE)
		status = run_all(argv[1], &vectors);
	vectors_release(&vectors);
	return status;
}
