/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the fuzz targets share. */
#ifndef FUZZ_H
#define FUZZ_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define require(condition) \
	((condition) ? (void)0 : property_failed(__FILE__, __LINE__, #condition))

static inline _Noreturn void property_failed(const char *file, int line, const char *condition)
{
	fprintf(stderr, "%s:%d: does not hold: %s\n", file, line, condition);
	abort();
}

/* The fuzzer's bytes, of which zeros follow the last. */
struct input {
	const uint8_t *data;
	size_t size;
};

static inline unsigned int take_u8(struct input *input)
{
	if (!input->size)
		return 0;
	input->size--;
	return *input->data++;
}

static inline unsigned int take_u16(struct input *input)
{
	unsigned int high = take_u8(input);

	return high << 8 | take_u8(input);
}

/* In memory of just that size, so that ASan sees any access beyond. free() it. */
static inline uint8_t *take_bytes(struct input *input, size_t count)
{
	size_t available = count < input->size ? count : input->size;
	uint8_t *bytes = calloc(count ?: 1, 1);

	require(bytes);
	memcpy(bytes, input->data, available);
	input->data += available;
	input->size -= available;
	return bytes;
}

/* Up to the next NUL. free() it. */
static inline char *take_string(struct input *input)
{
	size_t length = strnlen((const char *)input->data, input->size);

	return (char *)take_bytes(input, length + 1);
}

static inline bool is_printable(const char *text, size_t room)
{
	for (size_t i = 0; i < room; i++)
		if (text[i] < ' ' || text[i] > '~')
			return !text[i];
	return false;
}

#endif
