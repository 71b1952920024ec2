-- SPDX-License-Identifier: GPL-2.0-or-later
-- Reassembles the IP datagrams that RFC 1201 splits over ARCNET frames.
-- Wireshark itself takes each fragment for a whole datagram, and in link type 129
-- it does not expect exception frames. A recording of the wire has both.
--
--   tshark -X lua_script:tools/wireshark/rfc1201.lua -r wire.pcap

local IPV4, IPV6 = 0xd4, 0xc4
local EXCEPTION = 0xff
local HEADER_SIZE = 4

local rfc1201 = Proto("rfc1201", "RFC 1201 fragments")
local fragment_field = ProtoField.uint8("rfc1201.fragment", "Fragment")
local length_field = ProtoField.uint16("rfc1201.length", "Reassembled length")
local stray_note = ProtoExpert.new("rfc1201.stray", "Fragment repeated or out of order",
	expert.group.REASSEMBLE, expert.severity.WARN)

rfc1201.fields = { fragment_field, length_field }
rfc1201.experts = { stray_note }

local source = Field.new("arcnet.src")
local protocol_id = Field.new("arcnet.protID")
local split_flag = Field.new("arcnet.split_flag")
local sequence = Field.new("arcnet.sequence")

local protocols = DissectorTable.get("arcnet.protocol_id")
local network_layers = {}

local partial_by_source, verdict_by_frame

function rfc1201.init()
	partial_by_source, verdict_by_frame = {}, {}
end

-- The first of T fragments carries 2T - 3, and fragment i after it 2(i - 1).
local function position_of(flag)
	return flag % 2 == 1 and 1 or flag / 2 + 1
end

-- Returns the split flag, the sequence number and what follows them.
local function read_header(rest)
	if split_flag().value ~= EXCEPTION then
		return split_flag().value, sequence().value, rest
	end
	return rest(1, 1):uint(), rest(2, 2):uint(), rest(HEADER_SIZE):tvb()
end

local function collect(flag, number, payload)
	local sender = source().value

	if position_of(flag) == 1 then
		partial_by_source[sender] = { number = number, total = (flag + 3) / 2 }
	end

	local partial = partial_by_source[sender]

	if not partial or partial.number ~= number or position_of(flag) ~= #partial + 1 then
		return { stray = true }
	end
	table.insert(partial, payload:bytes():raw())
	if #partial < partial.total then
		return {}
	end
	partial_by_source[sender] = nil
	return { datagram = table.concat(partial) }
end

function rfc1201.dissector(rest, pinfo, tree)
	local network_layer = network_layers[protocol_id().value]
	local flag, number, payload = read_header(rest)

	if flag == 0 then
		network_layer:call(payload, pinfo, tree)
		return rest:len()
	end
	if not pinfo.visited then
		verdict_by_frame[pinfo.number] = collect(flag, number, payload)
	end

	local verdict = verdict_by_frame[pinfo.number] or {}
	local item = tree:add(rfc1201, payload())

	item:add(fragment_field, position_of(flag)):set_generated()
	pinfo.cols.protocol = "RFC 1201"
	pinfo.cols.info = string.format("Fragment %d of datagram %d", position_of(flag), number)
	if verdict.stray then
		item:add_proto_expert_info(stray_note)
	elseif verdict.datagram then
		local datagram = ByteArray.new(verdict.datagram, true):tvb("Datagram")

		item:add(length_field, datagram:len()):set_generated()
		network_layer:call(datagram, pinfo, tree)
	end
	return rest:len()
end

for _, id in ipairs({ IPV4, IPV6 }) do
	network_layers[id] = protocols:get_dissector(id)
	protocols:add(id, rfc1201)
end
