/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Arrays that grow: a pointer, NULL at first, and a size_t count. Release with free(). */
#ifndef FIP_DEVICE_ARRAY_H
#define FIP_DEVICE_ARRAY_H

#include <stdlib.h>
#include <string.h>

/* The room doubles whenever the count reaches a power of two, so it need not be kept. */
static inline void *fip_array_grow(void *array, size_t count, size_t item_size)
{
	if (!(count & (count - 1)))
		array = reallocarray(array, count ? 2 * count : 1, item_size);
	if (array)
		memset((char *)array + count * item_size, 0, item_size);
	return array;
}

/* Gives a new, zeroed last item, or NULL with the array unchanged. Items may move. */
#define fip_array_append(array, count)						\
({										\
	typeof(array) *array_ = &(array), grown_;				\
	size_t *count_ = &(count);						\
										\
	grown_ = fip_array_grow(*array_, *count_, sizeof(*grown_));		\
	if (grown_)								\
		*array_ = grown_;						\
	grown_ ? &grown_[(*count_)++] : NULL;					\
})

#endif
