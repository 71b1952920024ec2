# SPDX-License-Identifier: GPL-2.0-or-later
"""Where the lab's files are. An installed lab is laid out as a checkout, but cannot be written."""

import hashlib
import os
from pathlib import Path


def digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def cache() -> Path:
    """As in tools/lab/provision/common.sh."""
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("FIP_CACHE") or caches / "fipstack").absolute()


TOP = Path(__file__).resolve().parents[3]
BUILD = TOP / "build"
INSTALLED = not (TOP / "Makefile").exists()

# The one folder in which the guest's writes are kept.
OUT = Path.cwd() / "build/out" if INSTALLED else BUILD / "out"
SNAPSHOTS = cache() / "booted" / digest(str(TOP)) if INSTALLED else BUILD / "lab/booted"
