/* SPDX-License-Identifier: GPL-2.0-only */
/* The link, layer by layer: requests, frames, and the UART's registers. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM fip_f403

#if !defined(F403_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define F403_TRACE_H

#include <linux/tracepoint.h>

#include "link.h"

TRACE_EVENT(f403_request,
	    TP_PROTO(const struct fip_device *fdev, const struct dsfi2_request *request,
		     int result),
	    TP_ARGS(fdev, request, result),
	    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
			     __field(int, result)
			     __field(u8, instance)
			     __field(u8, function)
			     __field(u8, error)
			     __field(bool, interrupt)),
	    TP_fast_assign(strscpy_pad(__entry->device, fip_device_name(fdev),
				       FIP_TRACE_NAME_SIZE);
			   __entry->result = result;
			   __entry->instance = request->instance;
			   __entry->function = request->function;
			   __entry->error = result ? 0 : request->error;
			   __entry->interrupt = !result && request->interrupt;),
	    TP_printk("%s instance=%u function=%u result=%d err=%u int=%d", __entry->device,
		      __entry->instance, __entry->function, __entry->result, __entry->error,
		      __entry->interrupt));

TRACE_EVENT(f403_frame,
	    TP_PROTO(const struct fip_device *fdev, const struct fip_binio_frame_event *frame),
	    TP_ARGS(fdev, frame),
	    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
			     __field(bool, received)
			     __field(bool, damaged)
			     __dynamic_array(u8, data, frame->length)),
	    TP_fast_assign(strscpy_pad(__entry->device, fip_device_name(fdev),
				       FIP_TRACE_NAME_SIZE);
			   __entry->received = frame->flags & FIP_BINIO_FRAME_RECEIVED;
			   __entry->damaged = frame->flags & FIP_BINIO_FRAME_DAMAGED;
			   memcpy(__get_dynamic_array(data), frame->data, frame->length);),
	    TP_printk("%s %s%s %s", __entry->device, __entry->received ? "received" : "sent",
		      __entry->damaged ? " damaged" : "",
		      __print_hex(__get_dynamic_array(data), __get_dynamic_array_len(data))));

TRACE_EVENT(f403_register,
	    TP_PROTO(const struct fip_device *fdev, bool write, u8 offset, u8 value),
	    TP_ARGS(fdev, write, offset, value),
	    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
			     __field(bool, write)
			     __field(u8, offset)
			     __field(u8, value)),
	    TP_fast_assign(strscpy_pad(__entry->device, fip_device_name(fdev),
				       FIP_TRACE_NAME_SIZE);
			   __entry->write = write;
			   __entry->offset = offset;
			   __entry->value = value;),
	    TP_printk("%s %s %u %02x", __entry->device, __entry->write ? "write" : "read",
		      __entry->offset, __entry->value));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
