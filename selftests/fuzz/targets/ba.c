// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is an arbiter program. */
#include "problems.h"

static const char bus[] =
	"[variable a]\nid = 3a01\nlength = 8\nperiod = 10ms\n"
	"[variable b]\nid = 3b02\nlength = 120\nperiod = 20ms\n";

static void check_timing(const struct fip_ba *program)
{
	static struct fip_config *config;
	struct fip_problems *problems = new_problems();
	const struct fip_window *window;
	struct fip_timing *timing;
	uint64_t start = 0;

	if (!config)
		require(!fip_config_parse("bus.ini", bus, strlen(bus), FIP_CONFIG_FOR_MASTER, NULL,
					  &config));
	require(!fip_timing_make(program, config, problems, &timing));
	for (size_t i = 0; (window = fip_timing_window(timing, i)); i++) {
		require(window->start_ns >= start);
		start = window->start_ns;
	}
	require(start <= fip_timing_summary(timing)->macrocycle_ns);
	require(fip_timing_summary(timing)->load_ns <= fip_timing_summary(timing)->macrocycle_ns);
	fip_timing_free(timing);
	fip_problems_free(problems);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct fip_problems *problems = new_problems();
	struct fip_ba *program;
	int result = fip_ba_parse("fuzz.ba", data, size, problems, &program);

	check_problems(problems, result, size);
	if (result)
		return 0;
	check_program(program);
	check_timing(program);
	fip_ba_free(program);
	return 0;
}
