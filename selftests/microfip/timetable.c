// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: host */
/*
 * The driver's timetable on hundreds of seeded buses, which would take the lab hours.
 * The bus runs at 1 Mbit/s, and the host needs the times that the lab shows at 1 us an access.
 */
#include <string.h>

#include "../../drivers/microfip/timetable.c"	/* NOLINT(bugprone-suspicious-include) */
#include "selftest.h"

#undef min
#undef max
#include <kselftest_harness.h>
#include <sys/param.h>

#define STOPS		24
#define FEW		5
#define UNPOLLED	(STOPS - 1)
#define SEEDS		40
#define CYCLE		(20 * MSEC)

#define ANSWER		(156 * USEC)
#define TRANSACTION	(240 * USEC)
#define UNANSWERED	(214 * USEC)
#define BLIND		(34 * USEC)
#define TO_INTERRUPT	(4 * USEC)
#define TO_THREAD	(14 * USEC)
#define TO_TIMER	(25 * USEC)
#define TO_LISTEN	(22 * USEC)
#define TO_TRUST	(452 * USEC)

/**
 * struct bus - an arbiter, and the card that follows it
 * @order: has the stops as they are polled in a cycle
 * @every: tells for each stop in which cycles it is polled; 0 is in none
 * @is_silent: nobody answers that stop
 * @period: is that of the cycle
 * @jitter: is how late a cycle may begin
 * @lost_percent: is the share of identifiers that nobody hears
 * @delay: is that of each interrupt
 * @cycle: counts the cycles
 * @start: is when the present one was due to begin
 * @place: is the index in @order of the next poll
 * @poll_time: is when that poll's identifier ends
 * @now: is when the card next makes a plan
 * @foreseen: is the stop to which the card can move without going blind
 * @sent: counts each stop's answers
 * @taken: counts those that the card has
 * @table: is the card's
 */
struct bus {
	unsigned int order[STOPS];
	unsigned int every[STOPS];
	bool is_silent[STOPS];
	int64_t period, jitter;
	unsigned int lost_percent;
	int64_t delay;
	unsigned int cycle;
	int64_t start;
	unsigned int place;
	int64_t poll_time;
	int64_t now;
	const struct microfip_stop *foreseen;
	unsigned int sent[STOPS], taken[STOPS];
	struct microfip_timetable *table;
};

static void shuffle(struct bus *bus)
{
	for (int i = STOPS - 1; i > 0; i--) {
		unsigned int other = lrand48() % (i + 1), stop = bus->order[other];

		bus->order[other] = bus->order[i];
		bus->order[i] = stop;
	}
}

static void start_bus(struct bus *bus, long seed, int64_t given_period)
{
	static int64_t memory[(sizeof(*bus->table) + STOPS * sizeof(struct microfip_stop)) / 8];
	struct microfip_timetable *table = memset(memory, 0, sizeof(memory));

	srand48(seed);
	*bus = (struct bus){ .period = CYCLE, .table = table, .start = SEC, .poll_time = SEC };
	bus->now = SEC + lrand48() % CYCLE;
	table->times = (struct microfip_bus_times){
		ANSWER, 318 * USEC, TRANSACTION, UNANSWERED, BLIND
	};
	table->num_stops = STOPS;
	for (int i = 0; i < STOPS; i++) {
		bus->order[i] = i;
		bus->every[i] = 1;
		table->stops[i] = (struct microfip_stop){
			.period = given_period,
			.lifetime = 250 * MSEC,
			.has_value = true,
			.follower = &table->stops[(i + 1) % STOPS],
		};
	}
}

/* Lets the poll that is next pass. Returns its stop, or -1 if nobody has heard one. */
static int pass_poll(struct bus *bus)
{
	unsigned int stop = bus->order[bus->place];
	bool is_polled = bus->every[stop] && bus->cycle % bus->every[stop] == 0;
	bool is_heard = is_polled && lrand48() % 100 >= bus->lost_percent;
	bool is_answered = is_heard && !bus->is_silent[stop];

	bus->sent[stop] += is_answered;
	if (is_polled)
		bus->poll_time += is_answered ? TRANSACTION : UNANSWERED;
	if (++bus->place == STOPS) {
		bus->place = 0;
		bus->cycle++;
		bus->start = MAX(bus->start + bus->period, bus->poll_time);
		bus->poll_time = bus->start + lrand48() % (bus->jitter + 1);
	}
	return is_heard ? (int)stop : -1;
}

static enum microfip_outcome await_answer(struct bus *bus, const struct microfip_visit *visit,
					  int64_t poll, int64_t polled)
{
	unsigned int stop = visit->stop - bus->table->stops;
	int64_t last_look = polled + visit->patience + TO_TIMER;
	bool is_trusted = poll > bus->now + TO_TRUST;

	if (bus->is_silent[stop] || poll + ANSWER > last_look) {
		bus->now = last_look;
		return MICROFIP_SILENT;
	}
	if (polled < poll + ANSWER) {
		bus->now = MIN(poll + ANSWER + TO_INTERRUPT + bus->delay + TO_THREAD, last_look);
		bus->taken[stop]++;
		return MICROFIP_ANSWERED;
	}
	bus->now = polled + TO_THREAD;
	bus->taken[stop] += is_trusted;
	return is_trusted ? MICROFIP_ANSWERED_LATE : MICROFIP_DOUBTFUL;
}

static void make_visit(struct bus *bus)
{
	enum microfip_outcome outcome = MICROFIP_UNHEARD;
	int64_t from, until, poll, polled = 0;
	struct microfip_visit visit;

	microfip_timetable_plan(bus->table, bus->now, &visit);
	from = bus->now + TO_LISTEN + (visit.stop == bus->foreseen ? 0 : BLIND);
	until = MAX(visit.give_up, from) + TO_TIMER;
	bus->foreseen = NULL;
	while (!polled && (poll = bus->poll_time) <= until) {
		if (pass_poll(bus) == visit.stop - bus->table->stops && poll >= from)
			polled = MIN(poll + TO_INTERRUPT + bus->delay, until);
	}
	if (polled) {
		bus->foreseen = visit.next;
		outcome = await_answer(bus, &visit, poll, polled);
	} else {
		bus->now = until;
	}
	microfip_timetable_note(bus->table, &visit, outcome, polled);
}

/* Returns the share of its answers that the worst off stop gets in so many cycles, in percent. */
static double run_cycles(struct bus *bus, unsigned int cycles)
{
	double worst = 100;

	memset(bus->sent, 0, sizeof(bus->sent));
	memset(bus->taken, 0, sizeof(bus->taken));
	for (cycles += bus->cycle; bus->cycle < cycles;)
		make_visit(bus);
	for (int i = 0; i < STOPS; i++) {
		if (bus->sent[i])
			worst = MIN(worst, 100.0 * bus->taken[i] / bus->sent[i]);
	}
	return worst;
}

/* Returns how many cycles pass before three hundred come without a loss. */
static unsigned int cycles_to_settle(struct bus *bus)
{
	unsigned int first = bus->cycle, last_loss = first;

	while (bus->cycle < last_loss + 300 && last_loss < first + 5000) {
		if (run_cycles(bus, 1) < 100)
			last_loss = bus->cycle;
	}
	return last_loss - first;
}

/* The most cycles that any seed needs to settle, after @change to a bus that has settled. */
static unsigned int worst_settling(int64_t given_period, void (*change)(struct bus *bus),
				   bool is_from_the_start)
{
	unsigned int worst = 0, total = 0, cycles;
	struct bus bus;

	for (long seed = 0; seed < SEEDS; seed++) {
		start_bus(&bus, seed, given_period);
		if (!is_from_the_start)
			run_cycles(&bus, 50 + lrand48() % 300);
		if (change)
			change(&bus);
		cycles = cycles_to_settle(&bus);
		worst = MAX(worst, cycles);
		total += cycles;
	}
	printf("# %u cycles on average, and %u at worst\n", total / SEEDS, worst);
	return worst;
}

static void change_period(struct bus *bus)
{
	bus->period = lrand48() % (60 * MSEC);
}

static void change_all(struct bus *bus)
{
	shuffle(bus);
	change_period(bus);
}

static void pause_bus(struct bus *bus)
{
	bus->start += lrand48() % (3 * SEC);
}

/* The planner puts the more frequent ones first, so each keeps its place in its cycles. */
static void use_several_periods(struct bus *bus)
{
	shuffle(bus);
	for (int i = 0; i < STOPS; i++)
		bus->every[bus->order[i]] = 1 << i / 6;
}

static void give_several_periods(struct bus *bus)
{
	use_several_periods(bus);
	for (int i = 0; i < STOPS; i++)
		bus->table->stops[i].period = bus->every[i] * CYCLE;
}

static void be_slow_for_a_while(struct bus *bus)
{
	bus->delay = lrand48() % (2 * MSEC);
	run_cycles(bus, 1 + lrand48() % 100);
	bus->delay = 0;
}

TEST(the_given_order_is_followed_at_once)
{
	EXPECT_GE(1, worst_settling(CYCLE, NULL, true));
	EXPECT_GE(2, worst_settling(0, NULL, true));
}

TEST(any_order_and_period_is_learnt)
{
	EXPECT_GE(20, worst_settling(0, shuffle, true));
	EXPECT_GE(600, worst_settling(CYCLE, change_all, true));
	EXPECT_GE(600, worst_settling(0, use_several_periods, true));
	EXPECT_GE(100, worst_settling(0, give_several_periods, true));
}

TEST(a_change_is_followed)
{
	EXPECT_GE(30, worst_settling(0, shuffle, false));
	EXPECT_GE(250, worst_settling(0, change_period, false));
	EXPECT_GE(250, worst_settling(CYCLE, change_all, false));
	EXPECT_GE(600, worst_settling(0, use_several_periods, false));
	EXPECT_GE(20, worst_settling(0, pause_bus, false));
	EXPECT_GE(200, worst_settling(0, be_slow_for_a_while, false));
}

/* Polls the stops that the card scans and three others at random, some twice running. */
static void run_a_wild_program(struct bus *bus)
{
	unsigned int length = 2 + lrand48() % 11;

	for (unsigned int i = 0; i < STOPS; i++) {
		bus->order[i] = i && lrand48() % 2 ? bus->order[i - 1] : lrand48() % (FEW + 3);
		if (i >= length)
			bus->order[i] = UNPOLLED;
	}
	bus->period = lrand48() % 3 ? 0 : (4 + lrand48() % 4) * MSEC;
	bus->lost_percent = lrand48() % 2 ? 0 : lrand48() % 10;
	for (int step = 0; step < 16; step++) {
		int64_t longest_delay = lrand48() % 8 ? 160 * USEC : 2 * MSEC;

		bus->delay = lrand48() % longest_delay;
		for (int64_t end = bus->now + 3 * MSEC; bus->now < end;)
			make_visit(bus);
	}
}

static bool hears_the_few(struct bus *bus)
{
	run_cycles(bus, 4);
	for (int i = 0; i < FEW; i++) {
		if (bus->taken[i] < 4)
			return false;
	}
	return true;
}

/* Such programs leave wrong periods behind. scan_soak.c does the same in the lab. */
TEST(a_steady_program_is_learnt_whatever_came_before)
{
	struct bus bus;

	for (long seed = 0; seed < 5000; seed++) {
		start_bus(&bus, seed, 0);
		bus.table->num_stops = FEW;
		bus.table->stops[FEW - 1].follower = bus.table->stops;
		bus.every[UNPOLLED] = 0;
		for (int i = 0; i < FEW; i++)
			bus.table->stops[i].lifetime = CYCLE;
		for (int round = 0; round < 12; round++)
			run_a_wild_program(&bus);

		bus.period = CYCLE;
		bus.lost_percent = 0;
		bus.delay = 0;
		for (int i = 0; i < STOPS; i++)
			bus.order[i] = i < FEW ? i : UNPOLLED;
		for (int64_t limit = bus.now + 10 * SEC; !hears_the_few(&bus);)
			ASSERT_GT(limit, bus.now)
				TH_LOG("seed %ld", seed);
	}
}

/* The least share that any stop gets of 1000 cycles, on any seed. */
static double worst_share(void (*trouble)(struct bus *bus), bool is_from_the_start)
{
	double worst = 100, total = 0, share;
	struct bus bus;

	for (long seed = 0; seed < SEEDS; seed++) {
		start_bus(&bus, seed, 0);
		shuffle(&bus);
		if (!is_from_the_start)
			run_cycles(&bus, 50);
		trouble(&bus);
		share = run_cycles(&bus, 1000);
		worst = MIN(worst, share);
		total += share;
	}
	printf("# %.1f%% on average, and %.1f%% at worst\n", total / SEEDS, worst);
	return worst;
}

static void silence_some(struct bus *bus)
{
	for (int i = lrand48() % 4; i >= 0; i--)
		bus->is_silent[lrand48() % STOPS] = true;
}

static void poll_one_no_more(struct bus *bus)
{
	bus->every[lrand48() % STOPS] = 0;
}

static void lose_frames(struct bus *bus)
{
	bus->lost_percent = 1;
}

static void start_cycles_late(struct bus *bus)
{
	bus->jitter = lrand48() % UNANSWERED;
}

static void be_slow(struct bus *bus)
{
	bus->delay = lrand48() % MSEC;
}

TEST(the_trouble_of_one_spares_the_others)
{
	EXPECT_LE(99, worst_share(silence_some, false));
	EXPECT_LE(97, worst_share(poll_one_no_more, false));
	EXPECT_LE(97, worst_share(lose_frames, false));
	EXPECT_LE(99, worst_share(start_cycles_late, false));
}

/* The card waits for a second poll to learn the period, but not for the stop's whole lifetime. */
static void poll_one_just_once(struct bus *bus)
{
	bus->table->stops[0].lifetime = 3600 * SEC;
	while (!bus->taken[0])
		make_visit(bus);
	bus->every[0] = 0;
}

TEST(a_stop_that_is_polled_once_holds_up_no_other)
{
	EXPECT_LE(85, worst_share(poll_one_just_once, true));
}

TEST(a_host_that_is_too_slow_starves_none)
{
	EXPECT_LE(1, worst_share(be_slow, false));
	EXPECT_LE(1, worst_share(be_slow, true));
}

TEST_HARNESS_MAIN
