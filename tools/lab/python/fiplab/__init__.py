# SPDX-License-Identifier: GPL-2.0-or-later
"""The field side of fipstack's lab: Plant for programs on the host, Lab for those in the guest."""

from .field import BinaryIO, Change, Field, LabError, Master, Message, Packet, Part, Ring
from .guest import Lab
from .plant import Plant, Timer

__all__ = ["BinaryIO", "Change", "Field", "Lab", "LabError", "Master", "Message", "Packet", "Part",
           "Plant", "Ring", "Timer"]
