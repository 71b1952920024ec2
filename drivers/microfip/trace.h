/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM fip_microfip

#if !defined(MICROFIP_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define MICROFIP_TRACE_H

#include <linux/tracepoint.h>

#include "card.h"

DECLARE_EVENT_CLASS(microfip_access,
		    TP_PROTO(const struct microfip_chip *chip, unsigned int reg, u8 value),
		    TP_ARGS(chip, reg, value),
		    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
				     __field(u16, reg)
				     __field(u8, chip)
				     __field(u8, value)),
		    TP_fast_assign(strscpy_pad(__entry->device, chip->name, FIP_TRACE_NAME_SIZE);
				   __entry->reg = reg;
				   __entry->chip = chip->index;
				   __entry->value = value;),
		    TP_printk("%s chip=%u reg=0x%03x value=0x%02x", __entry->device, __entry->chip,
			      __entry->reg, __entry->value));

DEFINE_EVENT(microfip_access, microfip_read,
	     TP_PROTO(const struct microfip_chip *chip, unsigned int reg, u8 value),
	     TP_ARGS(chip, reg, value));

DEFINE_EVENT(microfip_access, microfip_write,
	     TP_PROTO(const struct microfip_chip *chip, unsigned int reg, u8 value),
	     TP_ARGS(chip, reg, value));

DECLARE_EVENT_CLASS(microfip_var,
		    TP_PROTO(const struct microfip *mf, const struct fip_var_value *value),
		    TP_ARGS(mf, value),
		    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
				     __field(u16, id)
				     __dynamic_array(u8, data, value->length)),
		    TP_fast_assign(strscpy_pad(__entry->device, fip_device_name(mf->fdev),
					       FIP_TRACE_NAME_SIZE);
				   __entry->id = value->id;
				   memcpy(__get_dynamic_array(data), value->data, value->length);),
		    TP_printk("%s id=0x%04x data=%s", __entry->device, __entry->id,
			      __print_hex(__get_dynamic_array(data),
					  __get_dynamic_array_len(data))));

DEFINE_EVENT(microfip_var, microfip_var_received,
	     TP_PROTO(const struct microfip *mf, const struct fip_var_value *value),
	     TP_ARGS(mf, value));

DEFINE_EVENT(microfip_var, microfip_var_written,
	     TP_PROTO(const struct microfip *mf, const struct fip_var_value *value),
	     TP_ARGS(mf, value));

TRACE_EVENT(microfip_identifier,
	    TP_PROTO(const struct microfip *mf, u16 id),
	    TP_ARGS(mf, id),
	    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
			     __field(u16, id)),
	    TP_fast_assign(strscpy_pad(__entry->device, fip_device_name(mf->fdev),
				       FIP_TRACE_NAME_SIZE);
			   __entry->id = id;),
	    TP_printk("%s id=0x%04x", __entry->device, __entry->id));

DECLARE_EVENT_CLASS(microfip_msg,
		    TP_PROTO(const struct microfip *mf, const struct fip_msg *msg),
		    TP_ARGS(mf, msg),
		    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
				     __field(u64, number)
				     __field(u16, source)
				     __field(u16, destination)
				     __field(u8, source_segment)
				     __field(u8, destination_segment)
				     __dynamic_array(u8, data, msg->length)),
		    TP_fast_assign(strscpy_pad(__entry->device, fip_device_name(mf->fdev),
					       FIP_TRACE_NAME_SIZE);
				   __entry->number = msg->number;
				   __entry->source = msg->source.lsap;
				   __entry->destination = msg->destination.lsap;
				   __entry->source_segment = msg->source.segment;
				   __entry->destination_segment = msg->destination.segment;
				   memcpy(__get_dynamic_array(data), msg->data, msg->length);),
		    TP_printk("%s number=%llu source=0x%04x.%02x destination=0x%04x.%02x data=%s",
			      __entry->device, __entry->number, __entry->source,
			      __entry->source_segment, __entry->destination,
			      __entry->destination_segment,
			      __print_hex(__get_dynamic_array(data),
					  __get_dynamic_array_len(data))));

DEFINE_EVENT(microfip_msg, microfip_msg_received,
	     TP_PROTO(const struct microfip *mf, const struct fip_msg *msg),
	     TP_ARGS(mf, msg));

DEFINE_EVENT(microfip_msg, microfip_msg_loaded,
	     TP_PROTO(const struct microfip *mf, const struct fip_msg *msg),
	     TP_ARGS(mf, msg));

TRACE_DEFINE_ENUM(FIP_MSG_SENT);
TRACE_DEFINE_ENUM(FIP_MSG_REFUSED);
TRACE_DEFINE_ENUM(FIP_MSG_UNANSWERED);
TRACE_DEFINE_ENUM(FIP_MSG_TIMED_OUT);
TRACE_DEFINE_ENUM(FIP_MSG_CANCELLED);

TRACE_EVENT(microfip_msg_done,
	    TP_PROTO(const struct microfip *mf, const struct fip_msg *msg),
	    TP_ARGS(mf, msg),
	    TP_STRUCT__entry(__array(char, device, FIP_TRACE_NAME_SIZE)
			     __field(u64, number)
			     __field(u16, outcome)),
	    TP_fast_assign(strscpy_pad(__entry->device, fip_device_name(mf->fdev),
				       FIP_TRACE_NAME_SIZE);
			   __entry->number = msg->number;
			   __entry->outcome = msg->outcome;),
	    TP_printk("%s number=%llu outcome=%s", __entry->device, __entry->number,
		      __print_symbolic(__entry->outcome,
				       { FIP_MSG_SENT, "sent" },
				       { FIP_MSG_REFUSED, "refused" },
				       { FIP_MSG_UNANSWERED, "unanswered" },
				       { FIP_MSG_TIMED_OUT, "timed_out" },
				       { FIP_MSG_CANCELLED, "cancelled" })));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
