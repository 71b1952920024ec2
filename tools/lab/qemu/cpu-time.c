// SPDX-License-Identifier: GPL-2.0-or-later
/* "labctl CARD access-time": accesses that take virtual time, and how long interrupts are off. */
#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/exec-all.h"
#include "qemu/timer.h"

#include "compat.h"
#include "cpu-time.h"

/*
 * While any request is pending, QEMU asks the CPU about it after each block of code
 * that is not chained to the next. This one means nothing to x86, so it stays pending.
 */
#define CPU_INTERRUPT_WATCH	CPU_INTERRUPT_TGT_EXT_0
#define CF_UNCHAINED		(CF_NO_GOTO_TB | CF_NO_GOTO_PTR)

/* There is one CPU in virtual time. */
static struct {
	const struct TCGCPUOps *plain_ops;
	struct TCGCPUOps ops;
	bool off;
	int64_t off_since;
	GHashTable *cards;	/* accessed since then */
	GHashTable *slow_cards;
} watch;

static bool interrupts_are_on(CPUState *cpu)
{
	return X86_CPU(cpu)->env.eflags & IF_MASK;
}

static void begin_stretch(void)
{
	if (!watch.off)
		watch.off_since = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
	watch.off = true;
}

static gboolean tell_card(gpointer card, gpointer value, gpointer unused)
{
	fiplab_card_note_irqs_off(card, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) - watch.off_since);
	return true;
}

static bool watch_interrupts(CPUState *cpu, int requests)
{
	bool taken;

	if (!(requests & CPU_INTERRUPT_WATCH))
		return watch.plain_ops->cpu_exec_interrupt(cpu, requests);
	if (watch.off && interrupts_are_on(cpu)) {
		g_hash_table_foreach_remove(watch.cards, tell_card, NULL);
		watch.off = false;
	}
	taken = watch.plain_ops->cpu_exec_interrupt(cpu, requests);
	if (!interrupts_are_on(cpu))
		begin_stretch();
	return taken;
}

static void hook_cpu(CPUClass *class)
{
	watch.cards = g_hash_table_new(NULL, NULL);
	watch.slow_cards = g_hash_table_new(NULL, NULL);
	watch.plain_ops = class->tcg_ops;
	watch.ops = *class->tcg_ops;
	watch.ops.cpu_exec_interrupt = watch_interrupts;
	class->tcg_ops = &watch.ops;
}

static void start_watching(CPUState *cpu, struct fiplab_card *card)
{
	if (!watch.cards)
		hook_cpu(CPU_GET_CLASS(cpu));
	g_hash_table_add(watch.slow_cards, card);
	cpu->interrupt_request |= CPU_INTERRUPT_WATCH;
	cpu->tcg_cflags |= CF_UNCHAINED;
}

/* Watching makes the emulation several times slower. */
static void stop_watching(CPUState *cpu, struct fiplab_card *card)
{
	if (!g_hash_table_remove(watch.slow_cards, card) || g_hash_table_size(watch.slow_cards))
		return;
	cpu->interrupt_request &= ~CPU_INTERRUPT_WATCH;
	cpu->tcg_cflags &= ~CF_UNCHAINED;
	g_hash_table_remove_all(watch.cards);
	watch.off = false;
}

static void skip_time(int64_t duration)
{
	seqlock_write_lock(&timers_state.vm_clock_seqlock, &timers_state.vm_clock_lock);
	qatomic_set_i64(&timers_state.qemu_icount_bias, timers_state.qemu_icount_bias + duration);
	seqlock_write_unlock(&timers_state.vm_clock_seqlock, &timers_state.vm_clock_lock);
	/* Every timer is now fewer instructions away. */
	qemu_clock_notify(QEMU_CLOCK_VIRTUAL);
}

void fip_cpu_stall(struct fiplab_card *card)
{
	uint64_t duration = fiplab_card_access_time(card);

	if (!icount_enabled() || !current_cpu)
		return;
	if (!duration) {
		if (watch.slow_cards)
			stop_watching(current_cpu, card);
		return;
	}
	start_watching(current_cpu, card);
	if (!interrupts_are_on(current_cpu)) {
		begin_stretch();
		g_hash_table_add(watch.cards, card);
	}
	skip_time((int64_t)duration);
}

int64_t fip_cpu_instructions(void)
{
	return icount_enabled() ? icount_get_raw() : -1;
}
