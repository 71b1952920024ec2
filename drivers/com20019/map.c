// SPDX-License-Identifier: GPL-2.0-only
/*
 * The map of live nodes. The chip watches one tentative ID at a time, without
 * sending anything. A node that joins reconfigures the ring, after which every ID
 * is probed. One that leaves says nothing, so members are probed again and again.
 */
#include "card.h"

#define COM_RECHECK_MS		2000

/* Between two of our tokens, every other node has had one. */
#define COM_TURNS_TO_MISS	2

/*
 * The token is just past a node when we learn of it. Probing a few IDs ahead
 * catches the same rotation again. The step has no factor in common with 255.
 */
#define COM_PROBE_STEP		8

static void com_record(struct com_card *card, u8 node_id, bool present)
{
	struct fip_arcnet_node_event event = { .node_id = node_id, .present = present };

	__clear_bit(node_id, card->map.to_probe);
	if (test_bit(node_id, card->map.present) == present)
		return;
	__assign_bit(node_id, card->map.present, present);
	fip_device_post(card->fdev, FIP_ARCNET_EVENT_NODE, ktime_get(), &event, sizeof(event));
}

void com_map_probe_all(struct com_card *card)
{
	bitmap_set(card->map.to_probe, 1, FIP_ARCNET_MAX_NODE);
	WRITE_ONCE(card->map.complete, false);
}

void com_map_clear(struct com_card *card)
{
	unsigned int node_id;

	for_each_set_bit(node_id, card->map.present, COM_NUM_IDS)
		com_record(card, node_id, false);
	card->map.finished_at = 0;
	com_map_probe_all(card);
}

/* The IDs from ours to the next need no probe, and the chip cannot probe the next (6.2.3). */
void com_map_learn_next_id(struct com_card *card)
{
	u8 node_id = card->settings.node_id;

	while (node_id != card->ring.next_id)
		com_record(card, node_id++, false);
	com_record(card, node_id, true);
}

static bool com_probe_has_ended(struct com_card *card, const struct com_news *news)
{
	struct com_map *map = &card->map;

	/* An old chip may report on the previous ID until we next get the token (A.2.2). */
	if (map->is_stale) {
		map->is_stale = !news->own_id;
		return false;
	}
	if (!news->tentative_id && !(news->own_id && ++map->turns >= COM_TURNS_TO_MISS))
		return false;
	com_record(card, map->cursor, news->tentative_id);
	map->probing = false;
	return true;
}

static void com_probe_next(struct com_card *card)
{
	struct com_map *map = &card->map;

	do
		map->cursor = (map->cursor + COM_PROBE_STEP - 1) % FIP_ARCNET_MAX_NODE + 1;
	while (!test_bit(map->cursor, map->to_probe));

	map->probing = true;
	map->turns = 0;
	map->is_stale = com_chip_is_old(&card->chip);
	com_chip_probe_id(&card->chip, map->cursor);
}

void com_map_step(struct com_card *card, const struct com_news *news)
{
	struct com_map *map = &card->map;
	ktime_t now = news->seen.polled;

	if (!card->ring.settled)
		return;
	if (map->probing) {
		if (!com_probe_has_ended(card, news))
			return;
	} else if (map->complete && bitmap_empty(map->to_probe, COM_NUM_IDS)) {
		if (ktime_before(now, ktime_add_ms(map->finished_at, COM_RECHECK_MS)))
			return;
		bitmap_copy(map->to_probe, map->present, COM_NUM_IDS);
		com_map_learn_next_id(card);
	}

	if (!bitmap_empty(map->to_probe, COM_NUM_IDS)) {
		com_probe_next(card);
		return;
	}
	map->finished_at = now;
	WRITE_ONCE(map->complete, true);
	fip_device_wake(card->fdev);
}
