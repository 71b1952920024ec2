# SPDX-License-Identifier: GPL-2.0-or-later
"""A netlink client that knows only the YAML spec. It prints what the kernel sends as JSON.

spec_client.py SPEC dump | listen GROUP COUNT
"""

import json
import socket
import struct
import sys
from typing import Any, Iterator

import yaml

NETLINK_GENERIC, SOL_NETLINK, ADD_MEMBERSHIP = 16, 270, 1
CONTROLLER, GET_FAMILY, FAMILY_ID, FAMILY_NAME, GROUPS = 16, 3, 1, 2, 7
REQUEST, DUMP, DONE = 0x1, 0x300, 3

with open(sys.argv[1], encoding="utf-8") as file:
    SPEC = yaml.safe_load(file)
OPERATIONS = SPEC["operations"]["list"]
LINK = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, NETLINK_GENERIC)


def attributes(data: bytes) -> Iterator[tuple[int, bytes]]:
    while data:
        length, number = struct.unpack_from("HH", data)
        yield number & 0x3fff, data[4:length]
        data = data[(length + 3) & ~3:]


def send(family: int, flags: int, command: int, payload: bytes = b"") -> None:
    LINK.send(struct.pack("IHHIIBBH", 20 + len(payload), family, flags, 0, 0, command, 1, 0)
              + payload)


def messages() -> Iterator[tuple[int, bytes]]:
    while True:
        data = LINK.recv(65536)
        while data:
            length, kind = struct.unpack_from("IH", data)
            if kind == DONE:
                return
            yield data[16], data[20:length]
            data = data[(length + 3) & ~3:]


def named(items: list[Any], name: str) -> Any:
    return next(item for item in items if item["name"] == name)


def decode_value(attribute: Any, data: bytes) -> Any:
    kind = attribute["type"]
    if kind == "nest":
        return decode(attribute["nested-attributes"], data)
    if kind in ("u32", "u64"):
        (number,) = struct.unpack("I" if kind == "u32" else "Q", data)
        if "enum" not in attribute:
            return number
        enum = named(SPEC["definitions"], attribute["enum"])
        return enum["entries"][number - enum.get("value-start", 0)]
    if kind == "string":
        return data.rstrip(b"\0").decode()
    return data.hex() if kind == "binary" else True


def decode(set_name: str, data: bytes) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for number, payload in attributes(data):
        attribute = named(SPEC["attribute-sets"], set_name)["attributes"][number - 1]
        if attribute.get("multi-attr"):
            result.setdefault(attribute["name"], []).append(decode_value(attribute, payload))
        elif attribute["type"] != "pad":
            result[attribute["name"]] = decode_value(attribute, payload)
    return result


def show(command: int, data: bytes) -> None:
    operation = OPERATIONS[command - 1]
    record = decode(operation["attribute-set"], data)
    declared = operation.get("event") or operation["dump"]["reply"]
    assert set(record) <= set(declared["attributes"]), f"undeclared attributes in {record}"
    print(json.dumps({"op": operation["name"], **record}), flush=True)


def main() -> None:
    name = SPEC["name"].encode().ljust(4, b"\0")
    send(CONTROLLER, REQUEST, GET_FAMILY, struct.pack("HH", 4 + len(name), FAMILY_NAME) + name)
    family = dict(attributes(next(messages())[1]))
    groups = {group[1].rstrip(b"\0").decode(): group[2] for group in
              (dict(attributes(nest)) for _, nest in attributes(family[GROUPS]))}
    assert set(groups) == {group["name"] for group in SPEC["mcast-groups"]["list"]}

    if sys.argv[2] == "dump":
        send(struct.unpack("H", family[FAMILY_ID])[0], REQUEST | DUMP,
             OPERATIONS.index(named(OPERATIONS, "dev-get")) + 1)
        for message in messages():
            show(*message)
    else:
        LINK.setsockopt(SOL_NETLINK, ADD_MEMBERSHIP, groups[sys.argv[3]])
        for _, message in zip(range(int(sys.argv[4])), messages()):
            show(*message)


main()
