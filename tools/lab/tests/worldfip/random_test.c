// SPDX-License-Identifier: GPL-2.0-or-later
/* Seeded random commands and faults on a full bus. */
#include "fixture.h"

#define SEEDS	12
#define STEPS	300

#define RIG BUS POLLING("9000 0600 0601 0602 0501 0610 0620") CARD(1) CARD(2) \
	"[worldfip-master second]\naddress = 7\npoll = 9000 0601 0602\n" \
	"[nanofip nano]\naddress = 10\n[microfip-agent agent]\naddress = 20\n"

static const char *const commands[] = {
	"master stop", "master start now", "master start", "master continue", "master switch",
	"second stop", "second start now", "master poll 30ms 9000 msg:0601 0602",
	"master poll 0 0601 9000", "master timing 10us 60us", "master timing 0 0",
	"master send 0001 01", "master send ffff", "master request urgent 0601 0501",
	"master count 0501 8", "master write 0602 01", "master withdraw 0602",
	"master write 7530 01",
	"master medium only2", "master medium loop", "master medium both", "master line cut",
	"master line ok", "bus lose", "bus lose type=RP_FIN", "bus lose type=RP_ACK count=2",
	"bus corrupt type=RP count=3", "bus cut 1", "bus ok", "bus speed 2.5M", "bus speed 1M",
	"bus speed 1M", "bus send 03 90 00", "bus send 05 06 01", "bus send 14 00 01 00 00 00 00",
	"agent line babble", "agent line ok", "agent line ok", "fip1 line silent",
	"fip1 line speed 31.25k", "fip1 line ok", "fip1 line ok", "nano reset",
};

static const char *const mending[] = {
	"bus ok", "bus speed 1M", "master line ok", "agent line ok", "fip1 line ok",
	"master medium both", "master timing 0 0", "master withdraw 0602", "master withdraw 7530",
	"second stop", "master stop", "master switch 1", "master poll 10ms 0601",
	"master start now",
};

struct emulator {
	struct testrig *rig;
	struct host hosts[2];
	uint64_t woken_at;
	unsigned int interrupts;
	unsigned int late_interrupts;
};

static void note_interrupt(void *context, bool level)
{
	struct emulator *emulator = context;

	emulator->interrupts += level;
	emulator->late_interrupts += level && testrig_now(emulator->rig) != emulator->woken_at;
}

static void start_card(struct emulator *emulator, int number)
{
	struct host *host = &emulator->hosts[number];

	host->setup.confe = 0xff;
	host->setup.sidg = 0x9000;
	emulator->woken_at = testrig_now(emulator->rig) + 2 * USEC;
	host_put(&emulator->hosts[!number], CONFE, 0);
	host_start(host);
	host_put(&emulator->hosts[!number], CONFE, 0xff);
	host_write(host, 6, 0);
}

static void plug_cards(struct emulator *emulator, struct testrig *rig)
{
	emulator->rig = rig;
	host_attach(&emulator->hosts[0], rig, "fip1", 0);
	host_attach(&emulator->hosts[1], rig, "fip2", 0);
	for (int i = 0; i < 2; i++) {
		emulator->hosts[i].card->irq = note_interrupt;
		emulator->hosts[i].card->irq_context = emulator;
		start_card(emulator, i);
	}
}

/* Wakes only when the rig asks for it. */
static void emulate(struct emulator *emulator, uint64_t duration)
{
	uint64_t end = testrig_now(emulator->rig) + duration;

	do {
		uint64_t deadline = fiplab_rig_deadline(emulator->rig->rig);

		emulator->woken_at = deadline < end ? deadline : end;
		fiplab_rig_advance(emulator->rig->rig, emulator->woken_at);
		host_causes(&emulator->hosts[0]);
		host_causes(&emulator->hosts[1]);
	} while (emulator->woken_at < end);
}

static void act(struct emulator *emulator, unsigned short *state)
{
	size_t choice = nrand48(state) % (ARRAY_SIZE(commands) + 8);

	if (choice < ARRAY_SIZE(commands))
		testrig_labctl(emulator->rig, "%s", commands[choice]);
	else if (choice == ARRAY_SIZE(commands))
		start_card(emulator, 0);
	else
		host_send(&emulator->hosts[0], 0x000200, nrand48(state) % 123, choice % 2);
	host_receive(&emulator->hosts[1]);
	emulate(emulator, nrand48(state) % (choice % 3 ? MSEC : 100 * MSEC));
}

TEST_F(worldfip, interrupts_are_never_late_and_the_bus_recovers)
{
	const char *program = bench_file("BEGIN\nID_DAT(9000); SUSPEND(1); NEXT_MACRO_2();\nEND\n");
	struct emulator emulator = { };

	for (unsigned short seed = 0; seed < SEEDS; seed++) {
		unsigned short state[3] = { 1, seed, 0 };

		OPEN(RIG);
		LABCTL("master load %s 2", program);
		plug_cards(&emulator, &self->rig);
		for (int step = 0; step < STEPS; step++)
			act(&emulator, state);
		EXPECT_EQ(0, emulator.late_interrupts) TH_LOG("seed %u", seed);

		for (size_t i = 0; i < ARRAY_SIZE(mending); i++)
			LABCTL("%s", mending[i]);
		emulate(&emulator, 100 * MSEC);
		host_write(&emulator.hosts[0], 6, 0x11);
		emulate(&emulator, 2 * CYCLE);
		EXPECT_OUTPUT("11 12 13 14 15 16 17 18", "master read 0601")
			TH_LOG("seed %u", seed);
		testrig_close(&self->rig);
	}
	EXPECT_LT(1000, emulator.interrupts);
}

TEST_HARNESS_MAIN
