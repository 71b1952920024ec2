/* SPDX-License-Identifier: GPL-2.0-only */
/* Tracepoints for frames, and for every access to the chip. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM fip_com20019

#if !defined(COM20019_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define COM20019_TRACE_H

#include <linux/fip_arcnet.h>
#include <linux/string.h>
#include <linux/tracepoint.h>

#include "fip_core.h"

TRACE_DEFINE_ENUM(FIP_ARCNET_ACKNOWLEDGED);
TRACE_DEFINE_ENUM(FIP_ARCNET_BROADCAST_SENT);
TRACE_DEFINE_ENUM(FIP_ARCNET_NOT_ACKNOWLEDGED);
TRACE_DEFINE_ENUM(FIP_ARCNET_TOO_MANY_NAKS);
TRACE_DEFINE_ENUM(FIP_ARCNET_TIMED_OUT);
TRACE_DEFINE_ENUM(FIP_ARCNET_ABORTED);

DECLARE_EVENT_CLASS(com20019_register,
		    TP_PROTO(const char *device, unsigned int reg, u8 value),
		    TP_ARGS(device, reg, value),
		    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
				     __field(u8, reg)
				     __field(u8, value)),
		    TP_fast_assign(strscpy_pad(__entry->device, device, FIP_TRACE_NAME_SIZE);
				   __entry->reg = reg;
				   __entry->value = value;),
		    TP_printk("%s reg=%u value=%02x", __entry->device, __entry->reg,
			      __entry->value));

DEFINE_EVENT(com20019_register, com20019_read,
	     TP_PROTO(const char *device, unsigned int reg, u8 value),
	     TP_ARGS(device, reg, value));

DEFINE_EVENT(com20019_register, com20019_write,
	     TP_PROTO(const char *device, unsigned int reg, u8 value),
	     TP_ARGS(device, reg, value));

/* A run of accesses to the data register. The frame's own event has the bytes. */
TRACE_EVENT(com20019_copy,
	    TP_PROTO(const char *device, bool to_chip, unsigned int length),
	    TP_ARGS(device, to_chip, length),
	    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
			     __field(bool, to_chip)
			     __field(u16, length)),
	    TP_fast_assign(strscpy_pad(__entry->device, device, FIP_TRACE_NAME_SIZE);
			   __entry->to_chip = to_chip;
			   __entry->length = length;),
	    TP_printk("%s %s length=%u", __entry->device, __entry->to_chip ? "write" : "read",
		      __entry->length));

DECLARE_EVENT_CLASS(com20019_frame,
		    TP_PROTO(const char *device, const struct fip_arcnet_packet *packet),
		    TP_ARGS(device, packet),
		    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
				     __field(u8, source)
				     __field(u8, destination)
				     __field(u16, length)
				     __dynamic_array(u8, data, packet->length)),
		    TP_fast_assign(strscpy_pad(__entry->device, device, FIP_TRACE_NAME_SIZE);
				   __entry->source = packet->source;
				   __entry->destination = packet->destination;
				   __entry->length = packet->length;
				   memcpy(__get_dynamic_array(data), packet->data,
					  packet->length);),
		    TP_printk("%s source=%u destination=%u length=%u data=%s", __entry->device,
			      __entry->source, __entry->destination, __entry->length,
			      __print_hex(__get_dynamic_array(data), __entry->length)));

DEFINE_EVENT(com20019_frame, com20019_rx_frame,
	     TP_PROTO(const char *device, const struct fip_arcnet_packet *packet),
	     TP_ARGS(device, packet));

DEFINE_EVENT(com20019_frame, com20019_tx_frame,
	     TP_PROTO(const char *device, const struct fip_arcnet_packet *packet),
	     TP_ARGS(device, packet));

TRACE_EVENT(com20019_tx_done,
	    TP_PROTO(const char *device, const struct fip_arcnet_packet *packet),
	    TP_ARGS(device, packet),
	    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
			     __field(u8, destination)
			     __field(u8, outcome)
			     __field(u16, length)),
	    TP_fast_assign(strscpy_pad(__entry->device, device, FIP_TRACE_NAME_SIZE);
			   __entry->destination = packet->destination;
			   __entry->outcome = packet->outcome;
			   __entry->length = packet->length;),
	    TP_printk("%s destination=%u length=%u outcome=%s", __entry->device,
		      __entry->destination, __entry->length,
		      __print_symbolic(__entry->outcome,
				       { FIP_ARCNET_ACKNOWLEDGED, "acknowledged" },
				       { FIP_ARCNET_BROADCAST_SENT, "broadcast" },
				       { FIP_ARCNET_NOT_ACKNOWLEDGED, "not_acknowledged" },
				       { FIP_ARCNET_TOO_MANY_NAKS, "too_many_naks" },
				       { FIP_ARCNET_TIMED_OUT, "timed_out" },
				       { FIP_ARCNET_ABORTED, "aborted" })));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
