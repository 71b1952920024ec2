# SPDX-License-Identifier: GPL-2.0-or-later
"""What the modules offer beside the uAPI's headers: the netlink family, and parameters."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import]

from shell import output_of

SPEC = Path("Documentation/netlink/fip.yaml")
MODULES = Path("build/modules/6.12")


def numbered(items: list[Any], first: int) -> Iterator[tuple[int, Any]]:
    """As in the kernel's schema, an item without a value follows the one before."""
    for item in items:
        item = {"name": item} if isinstance(item, str) else item
        first = item.get("value", first)
        yield first, item
        first += 1


def properties(subject: str, item: dict[str, Any]) -> Iterator[str]:
    for key, value in item.items():
        if isinstance(value, dict):
            yield from properties(f"{subject} {key}", value)
        elif isinstance(value, list):
            yield from (f"{subject} {key} {member}: listed" for member in value)
        elif key not in ("name", "doc", "value"):
            yield f"{subject} {key}: {value}"


def netlink_facts() -> Iterator[str]:
    spec = yaml.safe_load(SPEC.read_text(encoding="utf-8"))
    lists = [("operation", spec["operations"]["list"], 1)]
    lists += [(f"attribute {s['name']}", s["attributes"], 1) for s in spec["attribute-sets"]]
    lists += [(f"{d['type']} {d['name']}", d["entries"], d.get("value-start", 0))
              for d in spec["definitions"] if "entries" in d]

    yield f"family: {spec['name']}"
    yield from (f"group {group['name']}: listed" for group in spec["mcast-groups"]["list"])
    for kind, items, first in lists:
        for number, item in numbered(items, first):
            yield f"{kind} {item['name']}: {number}"
            yield from properties(f"{kind} {item['name']}", item)


def parameter_facts() -> Iterator[str]:
    for module in MODULES.glob("*.ko"):
        yield f"{module.stem}: a module"
        for line in output_of("/sbin/modinfo", "-F", "parmtype", str(module)).splitlines():
            yield f"{module.stem}.{line.replace(':', ': ')}"
