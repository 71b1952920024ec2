-- SPDX-License-Identifier: GPL-2.0-or-later
-- Wireshark dissectors for fipstack's recordings: "worldfip" for link type USER0,
-- and the MEN F403's "f403_stp" and "dsfi2" for USER1. One file, so that it is
-- installed by one copy. Documentation/wireshark.md lists the fields.

-- Lua 5.2 has no bitwise operators, and Wireshark's library for it is called "bit".
local band, bxor, lshift = bit.band, bit.bxor, bit.lshift

local function crc16(bytes, length, polynomial)
	local crc = 0xffff

	for i = 0, length - 1 do
		crc = bxor(crc, lshift(bytes:get_index(i), 8))
		for _ = 1, 8 do
			crc = band(bxor(lshift(crc, 1), crc >= 0x8000 and polynomial or 0), 0xffff)
		end
	end
	return crc
end

local CHECK_STATUS = { [0] = "Bad", [1] = "Good" }

-- Shows the last two bytes of the range as a checksum, and returns whether it is right.
local function add_checksum(tree, range, expected, fields, expert)
	local checksum = range:range(range:len() - 2, 2)
	local good = checksum:uint() == expected
	local item = tree:add(fields.checksum, checksum)

	tree:add(fields.checksum_status, checksum, good and 1 or 0):set_generated()
	if not good then
		item:add_proto_expert_info(expert, string.format("Should be 0x%04x", expected))
	end
	return good
end

local function values_of(map)
	local list = {}

	for _, value in pairs(map) do
		list[#list + 1] = value
	end
	return list
end

-- WorldFIP

local worldfip = Proto("worldfip", "WorldFIP")

local HEADER_SIZE, FCS_SIZE, ADDRESSES_SIZE = 4, 2, 6
local FCS_POLYNOMIAL = 0x1dcf
local FLAG_NFC, FLAG_GARBLED, FLAG_LOST, FLAG_PADDING = 0x01, 0x02, 0x04, 0x08
local BIT_NS = { [0] = 32000, [1] = 1000, [2] = 400 }
local PDU_VARIABLE, PDU_MANAGEMENT, PDU_IDENTIFICATION = 0x40, 0x50, 0x52
local IDENTIFICATION_SIZE = 8

local FRAME_NAMES = {
	[0x03] = "ID_DAT", [0x05] = "ID_MSG", [0x29] = "ID_RQ1", [0x09] = "ID_RQ2",
	[0x02] = "RP_DAT", [0x06] = "RP_DAT_MSG", [0x2a] = "RP_DAT_RQ1", [0x0a] = "RP_DAT_RQ2",
	[0x2e] = "RP_DAT_RQ1_MSG", [0x0e] = "RP_DAT_RQ2_MSG", [0x28] = "RP_RQ1", [0x08] = "RP_RQ2",
	[0x04] = "RP_MSG_NOACK", [0x14] = "RP_MSG_ACK", [0x30] = "RP_ACK+", [0x10] = "RP_ACK-",
	[0x40] = "RP_FIN",
}

local fip = {
	version = ProtoField.uint8("worldfip.version", "Layout version"),
	flags = ProtoField.uint8("worldfip.flags", "Flags", base.HEX),
	nfc = ProtoField.bool("worldfip.nfc", "NFC framing", 8, nil, FLAG_NFC),
	garbled = ProtoField.bool("worldfip.garbled", "Garbled", 8, nil, FLAG_GARBLED),
	lost = ProtoField.bool("worldfip.lost", "Lost", 8, nil, FLAG_LOST),
	padding = ProtoField.bool("worldfip.padding", "Padding", 8, nil, FLAG_PADDING),
	rebuilt = ProtoField.bool("worldfip.rebuilt", "Rebuilt by a host", 8, nil, 0x10),
	speed = ProtoField.uint8("worldfip.speed", "Speed", base.DEC, {
		[0] = "31.25 kbit/s", [1] = "1 Mbit/s", [2] = "2.5 Mbit/s", [0xff] = "Unknown",
	}),
	media = ProtoField.uint8("worldfip.media", "Media", base.DEC,
				 { [0] = "None", [1] = "Medium 1", [2] = "Medium 2", [3] = "Both" }),
	duration = ProtoField.uint32("worldfip.duration_ns", "Duration (ns)"),
	control = ProtoField.uint8("worldfip.control", "Control", base.HEX),
	type = ProtoField.string("worldfip.type", "Type"),
	sequence = ProtoField.uint8("worldfip.sequence", "Sequence", base.DEC, nil, 0x80),
	id = ProtoField.uint16("worldfip.id", "Identifier", base.HEX),
	poll_in = ProtoField.framenum("worldfip.poll_in", "Identifier in frame"),
	requested = ProtoField.uint16("worldfip.requested", "Requested identifier", base.HEX),
	pdu_type = ProtoField.uint8("worldfip.pdu_type", "PDU type", base.HEX, {
		[PDU_VARIABLE] = "Variable", [PDU_MANAGEMENT] = "Network management",
		[PDU_IDENTIFICATION] = "Identification",
	}),
	length = ProtoField.uint8("worldfip.length", "Length"),
	data = ProtoField.bytes("worldfip.data", "Data"),
	status = ProtoField.uint8("worldfip.status", "Status", base.HEX),
	refreshed = ProtoField.bool("worldfip.refreshed", "Refreshed", 8, nil, 0x01),
	significant = ProtoField.bool("worldfip.significant", "Significant", 8, nil, 0x04),
	profile = ProtoField.uint8("worldfip.profile", "Profile", base.HEX),
	class = ProtoField.uint8("worldfip.class", "Class", base.HEX),
	constructor = ProtoField.uint16("worldfip.constructor", "Constructor", base.HEX),
	model = ProtoField.uint16("worldfip.model", "Model", base.HEX),
	revision = ProtoField.uint8("worldfip.revision", "Version", base.HEX),
	user = ProtoField.uint8("worldfip.user", "User", base.HEX),
	destination = ProtoField.uint16("worldfip.destination", "Destination", base.HEX),
	destination_segment = ProtoField.uint8("worldfip.destination_segment",
					       "Destination segment", base.HEX),
	source = ProtoField.uint16("worldfip.source", "Source", base.HEX),
	source_segment = ProtoField.uint8("worldfip.source_segment", "Source segment", base.HEX),
	checksum = ProtoField.uint16("worldfip.fcs", "FCS", base.HEX),
	checksum_status = ProtoField.uint8("worldfip.fcs_status", "FCS status", base.DEC,
					   CHECK_STATUS),
}
local fip_experts = {
	bad_fcs = ProtoExpert.new("worldfip.bad_fcs", "Bad FCS", expert.group.CHECKSUM,
				  expert.severity.ERROR),
	invalid = ProtoExpert.new("worldfip.invalid", "Invalid frame", expert.group.MALFORMED,
				  expert.severity.ERROR),
}
worldfip.fields = values_of(fip)
worldfip.experts = values_of(fip_experts)
worldfip.prefs.status = Pref.bool("Variables end in a status byte", true,
				  "A frame does not say whether its last byte is a status or data")

-- The ID frame that each frame belongs to, by frame number, and the latest one.
local polls, latest_poll

function worldfip.init()
	polls, latest_poll = {}, nil
end

local function add_data(tree, range, offset, length)
	if length == 0 then
		return ""
	end
	tree:add(fip.data, range:range(offset, length))
	return " " .. range:range(offset, length):bytes():tohex(true, " ")
end

-- Each of these takes the data field and its size. It returns a summary, or nil and a fault.

local function dissect_id(tree, field, size, pinfo)
	if size ~= 2 then
		return nil, "An identifier has 2 bytes"
	end
	tree:add(fip.id, field)
	if not pinfo.visited then
		latest_poll = { id = field:uint(), frame = pinfo.number }
	end
	return string.format(" %04x", field:uint())
end

local function dissect_identification(tree, field)
	tree:add(fip.profile, field:range(2, 1))
	tree:add(fip.class, field:range(3, 1))
	tree:add(fip.constructor, field:range(4, 2))
	tree:add(fip.model, field:range(6, 2))
	tree:add(fip.revision, field:range(8, 1))
	tree:add(fip.user, field:range(9, 1))
end

local function dissect_variable(tree, field, size)
	if size < 2 then
		return nil, "A PDU starts with its type and length"
	end
	local pdu_type, length = field:range(0, 1):uint(), field:range(1, 1):uint()

	tree:add(fip.pdu_type, field:range(0, 1))
	tree:add(fip.length, field:range(1, 1))
	if length ~= size - 2 then
		return nil, string.format("The length says %d bytes, but %d follow", length, size - 2)
	end
	if pdu_type == PDU_IDENTIFICATION and length == IDENTIFICATION_SIZE then
		dissect_identification(tree, field)
	end
	if pdu_type ~= PDU_VARIABLE or length == 0 or not worldfip.prefs.status then
		return add_data(tree, field, 2, length)
	end

	local summary = add_data(tree, field, 2, length - 1)
	local status = field:range(size - 1, 1)
	local item = tree:add(fip.status, status)

	item:add(fip.refreshed, status)
	item:add(fip.significant, status)
	return summary .. (band(status:uint(), 0x01) == 0 and " (not refreshed)" or "")
end

local function dissect_requests(tree, field, size)
	local summary = " asks for"

	if size % 2 ~= 0 then
		return nil, "A list holds identifiers of 2 bytes"
	end
	for offset = 0, size - 2, 2 do
		tree:add(fip.requested, field:range(offset, 2))
		summary = summary .. string.format(" %04x", field:range(offset, 2):uint())
	end
	return summary
end

local function address_text(field, offset)
	return string.format("%04x.%02x", field:range(offset, 2):uint(),
			     field:range(offset + 2, 1):uint())
end

local function dissect_message(tree, field, size, pinfo)
	if size < ADDRESSES_SIZE then
		return nil, "A message starts with two addresses of 3 bytes"
	end
	tree:add(fip.destination, field:range(0, 2))
	tree:add(fip.destination_segment, field:range(2, 1))
	tree:add(fip.source, field:range(3, 2))
	tree:add(fip.source_segment, field:range(5, 1))
	pinfo.cols.dst = address_text(field, 0)
	pinfo.cols.src = address_text(field, 3)
	return add_data(tree, field, ADDRESSES_SIZE, size - ADDRESSES_SIZE)
end

local function dissect_empty(_, _, size)
	if size ~= 0 then
		return nil, "This type of frame has no data field"
	end
	return ""
end

local FIELD_DISSECTORS = {
	{ "^ID_", dissect_id }, { "^RP_DAT", dissect_variable }, { "^RP_RQ", dissect_requests },
	{ "^RP_MSG", dissect_message }, { "^RP_ACK", dissect_empty }, { "^RP_FIN", dissect_empty },
}

-- Bit 7 numbers acknowledged messages. Bit 6 only counts in RP_FIN, and stations ignore it.
local function frame_name(control)
	return FRAME_NAMES[band(control, 0x7f)] or FRAME_NAMES[band(control, 0x3f)]
end

local function dissect_field(tree, name, field, size, pinfo)
	for _, entry in ipairs(FIELD_DISSECTORS) do
		if name and name:find(entry[1]) then
			return entry[2](tree, field, size, pinfo)
		end
	end
	return nil, "Unknown control byte"
end

local function dissect_header(tree, tvb, size)
	local header = tree:add(tvb(0, HEADER_SIZE), "Recording")
	local flags = tvb(1, 1)
	local bit_ns = BIT_NS[tvb(2, 1):uint()]
	local framing_bits = band(flags:uint(), FLAG_NFC) ~= 0 and 45 or 48

	header:add(fip.version, tvb(0, 1))
	local item = header:add(fip.flags, flags)
	for _, name in ipairs({ "nfc", "garbled", "lost", "padding", "rebuilt" }) do
		item:add(fip[name], flags)
	end
	header:add(fip.speed, tvb(2, 1))
	header:add(fip.media, tvb(3, 1))
	if bit_ns then
		header:add(fip.duration, (framing_bits + 8 * size) * bit_ns):set_generated()
	end
	return flags:uint()
end

-- An answer does not repeat its identifier, so it takes that of the last ID frame.
local function link_to_poll(tree, pinfo)
	if not pinfo.visited then
		polls[pinfo.number] = latest_poll
	end
	local poll = polls[pinfo.number]

	if not poll then
		return ""
	end
	tree:add(fip.id, poll.id):set_generated()
	tree:add(fip.poll_in, poll.frame):set_generated()
	return string.format(" %04x:", poll.id)
end

local function fate_text(flags, fcs_is_good)
	return (band(flags, FLAG_PADDING) ~= 0 and " (padding)" or "") ..
	       (band(flags, FLAG_GARBLED) ~= 0 and " [garbled]" or "") ..
	       (band(flags, FLAG_LOST) ~= 0 and " [lost]" or "") ..
	       (fcs_is_good and "" or " [bad FCS]")
end

function worldfip.dissector(tvb, pinfo, root)
	local tree = root:add(worldfip, tvb())
	local size = tvb:len() - HEADER_SIZE - 1 - FCS_SIZE

	pinfo.cols.protocol = "WorldFIP"
	if size < 0 or tvb(0, 1):uint() ~= 1 then
		tree:add_proto_expert_info(fip_experts.invalid, "Not a frame in layout version 1")
		pinfo.cols.info = "Invalid record"
		return
	end

	local flags = dissect_header(tree, tvb, size)
	local frame, control = tvb(HEADER_SIZE), tvb(HEADER_SIZE, 1)
	local name = frame_name(control:uint())

	tree:add(fip.control, control)
	tree:add(fip.type, control, name or "Unknown")
	if name and name:find("_ACK") then
		tree:add(fip.sequence, control)
	end
	local poll = name and name:find("^RP_") and link_to_poll(tree, pinfo) or ""
	local summary, fault = dissect_field(tree, name, tvb(HEADER_SIZE + 1, size), size, pinfo)
	local fcs = bxor(crc16(frame:bytes(), size + 1, FCS_POLYNOMIAL), 0xffff)
	local good = add_checksum(tree, frame, fcs, fip, fip_experts.bad_fcs)

	-- A damaged frame can hold anything.
	if fault and good and band(flags, FLAG_GARBLED) == 0 then
		tree:add_proto_expert_info(fip_experts.invalid, fault)
	end
	pinfo.cols.info = ((name or "Unknown") .. poll .. (summary or " [invalid]")):gsub(":$", "") ..
			  fate_text(flags, good)
end

-- DSFI2, the F403's requests and acknowledges

local dsfi2 = Proto("dsfi2", "MEN DSFI2")

local REQUEST_SIZE, ACKNOWLEDGE_SIZE = 3, 2
local HANDLER, FIRST_GROUP, LAST_GROUP = 0, 1, 4

local INSTANCE_NAMES = {
	[0] = "handler", "group 1", "group 2", "group 3", "group 4", "flash",
}
local COMMON_FUNCTIONS = {
	[0] = "SetMasterId", [1] = "SetOperational", [2] = "SetConfig", [3] = "GetConfig",
	[6] = "GetInterrupt", [7] = "GetStatusVariables", [8] = "GetDeviceId",
	[9] = "ClearInterrupt",
}
local HANDLER_FUNCTIONS = {
	[32] = "SetOutputValue", [33] = "GetOutputValue", [34] = "RegisterTest",
	[35] = "GetInputValue", [36] = "GetDSFI2Header", [37] = "GetInstanceInterrupt",
}
local GROUP_FUNCTIONS = {
	[32] = "SetOutputValues", [33] = "GetOutputValues", [34] = "GetInputValues",
	[35] = "GetError", [36] = "ClearError", [37] = "SetOutputValue", [39] = "GetNumChannels",
	[128] = "GetChannelError", [130] = "GetVsvStatus",
}
local ERROR_NAMES = {
	[0] = "None", "Wishbone timeout", "Wrong master", "Invalid request", "Unlinked", "Reserved",
	"Wrong length", "Invalid instance", "Invalid function", "Unconfigured", "Wrong state",
	"Internal", "Internal", "Internal", "Internal", "Internal",
}

local dsfi = {
	request = ProtoField.bool("dsfi2.request", "Request", 8, nil, 0x80),
	instance = ProtoField.uint8("dsfi2.instance", "Instance", base.DEC, INSTANCE_NAMES),
	error = ProtoField.uint8("dsfi2.error", "Error", base.DEC, ERROR_NAMES, 0x78),
	interrupt = ProtoField.bool("dsfi2.interrupt", "Event pending", 8, nil, 0x04),
	message_id = ProtoField.uint8("dsfi2.message_id", "Message ID", base.DEC, nil, 0x03),
	number = ProtoField.uint8("dsfi2.function", "Function"),
	name = ProtoField.string("dsfi2.function_name", "Function name"),
	master = ProtoField.uint8("dsfi2.master", "Master ID"),
	request_in = ProtoField.framenum("dsfi2.request_in", "Request in frame"),
	payload = ProtoField.bytes("dsfi2.payload", "Payload"),
}
local short_message = ProtoExpert.new("dsfi2.invalid", "Shorter than its header",
				      expert.group.MALFORMED, expert.severity.ERROR)
dsfi2.fields = values_of(dsfi)
dsfi2.experts = { short_message }

-- The request that each acknowledge answers, by frame number, and the open ones by message ID.
local answered, open_requests

function dsfi2.init()
	answered, open_requests = {}, {}
end

local function function_name(instance, number)
	local own = instance == HANDLER and HANDLER_FUNCTIONS or
		    instance >= FIRST_GROUP and instance <= LAST_GROUP and GROUP_FUNCTIONS or {}

	return COMMON_FUNCTIONS[number] or own[number] or "function " .. number
end

local function call_text(request)
	return (INSTANCE_NAMES[request.instance] or "instance " .. request.instance) .. " " ..
	       request.name
end

local function dissect_request(tree, tvb, pinfo, message_id)
	local request = { frame = pinfo.number, instance = tvb(0, 1):bitfield(1, 5) }

	request.number = tvb(1, 1):uint()
	request.name = function_name(request.instance, request.number)
	if not pinfo.visited then
		open_requests[message_id] = request
	end
	tree:add(dsfi.instance, tvb(0, 1), request.instance)
	tree:add(dsfi.number, tvb(1, 1))
	tree:add(dsfi.name, request.name):set_generated()
	tree:add(dsfi.master, tvb(2, 1))
	return "REQ " .. call_text(request)
end

local function dissect_acknowledge(tree, tvb, pinfo, message_id)
	local code = tvb(0, 1):bitfield(1, 4)

	if not pinfo.visited then
		answered[pinfo.number], open_requests[message_id] = open_requests[message_id], nil
	end
	local request = answered[pinfo.number]

	tree:add(dsfi.error, tvb(0, 1))
	tree:add(dsfi.interrupt, tvb(0, 1))
	tree:add(dsfi.master, tvb(1, 1))
	if request then
		tree:add(dsfi.request_in, request.frame):set_generated()
		tree:add(dsfi.instance, request.instance):set_generated()
		tree:add(dsfi.number, request.number):set_generated()
		tree:add(dsfi.name, request.name):set_generated()
	end
	return "ACK" .. (request and " " .. call_text(request) or "") ..
	       (code ~= 0 and " [" .. ERROR_NAMES[code] .. "]" or "") ..
	       (tvb(0, 1):bitfield(5, 1) == 1 and " (event pending)" or "")
end

function dsfi2.dissector(tvb, pinfo, root)
	local tree = root:add(dsfi2, tvb())
	local is_request = tvb(0, 1):bitfield(0, 1) == 1
	local header_size = is_request and REQUEST_SIZE or ACKNOWLEDGE_SIZE

	pinfo.cols.protocol = "DSFI2"
	if tvb:len() < header_size then
		tree:add_proto_expert_info(short_message)
		pinfo.cols.info = "Invalid message"
		return
	end
	tree:add(dsfi.request, tvb(0, 1))
	tree:add(dsfi.message_id, tvb(0, 1))
	local dissect = is_request and dissect_request or dissect_acknowledge
	local summary = dissect(tree, tvb, pinfo, tvb(0, 1):bitfield(6, 2))

	if tvb:len() > header_size then
		tree:add(dsfi.payload, tvb(header_size))
		summary = summary .. ": " .. tvb(header_size):bytes():tohex(true, " ")
	end
	pinfo.cols.info = summary
end

-- STP, the F403's framing. Wireshark keeps the name "stp" for the spanning tree.

local f403_stp = Proto("f403_stp", "MEN Serial Transmission Protocol")

local BEG, END, RST, ESC = 0xc5, 0xc0, 0xa5, 0xdb
local ESCAPED = { [0xdc] = END, [0xdd] = ESC, [0xde] = RST, [0xdf] = BEG }
local CRC_POLYNOMIAL, CRC_SIZE = 0x39b7, 2

local stp = {
	direction = ProtoField.uint8("f403_stp.direction", "Direction", base.DEC,
				     { [0] = "Host to card", [1] = "Card to host" }),
	reset = ProtoField.none("f403_stp.reset", "RST"),
	wire = ProtoField.bytes("f403_stp.wire", "Bytes on the wire"),
	checksum = ProtoField.uint16("f403_stp.crc", "CRC", base.HEX),
	checksum_status = ProtoField.uint8("f403_stp.crc_status", "CRC status", base.DEC,
					   CHECK_STATUS),
}
local stp_experts = {
	bad_crc = ProtoExpert.new("f403_stp.bad_crc", "Bad CRC", expert.group.CHECKSUM,
				  expert.severity.ERROR),
	damaged = ProtoExpert.new("f403_stp.damaged", "Damaged frame", expert.group.PROTOCOL,
				  expert.severity.WARN),
}
f403_stp.fields = values_of(stp)
f403_stp.experts = values_of(stp_experts)

-- Returns the message with its CRC, or nil and a fault.
local function unstuff(wire)
	local last, at, hex = wire:len() - 1, 1, {}

	if wire:get_index(0) ~= BEG then
		return nil, "Bytes outside a frame"
	elseif wire:get_index(last) ~= END then
		return nil, "Frame without END"
	end
	while at < last do
		local byte = wire:get_index(at)

		if byte == ESC then
			at = at + 1
			byte = ESCAPED[wire:get_index(at)]
		elseif byte == BEG or byte == END or byte == RST then
			byte = nil
		end
		if not byte then
			return nil, "Badly stuffed frame"
		end
		hex[#hex + 1] = string.format("%02x", byte)
		at = at + 1
	end
	if #hex <= CRC_SIZE then
		return nil, "Frame without a message"
	end
	return ByteArray.new(table.concat(hex))
end

local function dissect_stp_frame(wire, pinfo, tree, root)
	local bytes, fault = unstuff(wire)

	if not bytes then
		tree:add_proto_expert_info(stp_experts.damaged, fault)
		pinfo.cols.info = fault
		return
	end
	local size = bytes:len() - CRC_SIZE
	local crc = crc16(bytes, size, CRC_POLYNOMIAL)
	local message = bytes:tvb("Unstuffed")

	if add_checksum(tree, message(), crc, stp, stp_experts.bad_crc) then
		dsfi2.dissector:call(message(0, size):tvb(), pinfo, root)
	else
		pinfo.cols.info = "Frame with a bad CRC"
	end
end

function f403_stp.dissector(tvb, pinfo, root)
	local tree = root:add(f403_stp, tvb())

	pinfo.cols.protocol = "F403 STP"
	if tvb:len() < 2 then
		tree:add_proto_expert_info(stp_experts.damaged, "Empty record")
		return
	end
	local from_card = tvb(0, 1):uint() == 1

	pinfo.cols.src = from_card and "card" or "host"
	pinfo.cols.dst = from_card and "host" or "card"
	tree:add(stp.direction, tvb(0, 1))
	tree:add(stp.wire, tvb(1))
	if tvb:len() == 2 and tvb(1, 1):uint() == RST then
		tree:add(stp.reset, tvb(1, 1))
		pinfo.cols.info = "RST"
	else
		dissect_stp_frame(tvb(1):bytes(), pinfo, tree, root)
	end
end

local link_types = DissectorTable.get("wtap_encap")

link_types:add(wtap_encaps.USER0, worldfip)
link_types:add(wtap_encaps.USER1, f403_stp)
