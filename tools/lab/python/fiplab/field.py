# SPDX-License-Identifier: GPL-2.0-or-later
"""The parts of a rig, as plants and tests work them. All of it rests on labctl's commands."""

import abc
import shlex
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar

from fip.format import Value, decode, encode

SomePart = TypeVar("SomePart", bound="Part")
Handler = TypeVar("Handler", bound=Callable[..., object])


class Decorator(Protocol):
    def __call__(self, handler: Handler) -> Handler: ...


class LabError(Exception):
    """labctl has refused a command, or the command has failed."""


class Change(NamedTuple):
    time_ns: int
    channel: str
    signal: str
    value: bool


class Message(NamedTuple):
    """`name` and `format` are those of the master's [message] section, or empty."""
    name: str
    format: str
    source: int
    destination: int
    data: bytes

    @property
    def value(self) -> Any:
        return decode(self.format, self.data)


class Packet(NamedTuple):
    source: int
    destination: int
    data: bytes


def word_of(value: object) -> str:
    if isinstance(value, bytes | bytearray):
        return value.hex()
    return str(int(value) if isinstance(value, bool) else value)


class Field(abc.ABC):
    """What a Plant and a Lab have in common."""

    @abc.abstractmethod
    def _run(self, words: list[str]) -> tuple[int, str]:
        """Gives the exit status, and the output or else the complaint."""

    def _watch(self, part: str, kind: str, subject: str | None,
               handler: Callable[[list[str]], object]) -> None:
        raise LabError("only a plant is woken by events; a test can use Lab.wait_until()")

    def labctl(self, *words: object, **settings: object) -> str:
        """Runs any command, and returns its output. A string by itself is a whole command line."""
        if len(words) == 1 and isinstance(words[0], str):
            words = tuple(shlex.split(words[0]))
        line = [word_of(word) for word in words if word != b""]
        line += [f"{key}={word_of(value)}" for key, value in settings.items()]
        if any("\0" in word for word in line):
            raise ValueError("a word of a command cannot contain a NUL character")
        status, text = self._run(line)
        if status:
            raise LabError(text.removeprefix("labctl: ").rstrip())
        return text.removesuffix("\n")

    def time_ns(self) -> int:
        """The models' clock, which traces and recordings use."""
        return int(self.labctl("time"))

    def tell(self, plant: str, *words: object) -> str:
        """Runs one of a plant's commands, and returns its reply."""
        return self.labctl(plant, "tell", *words)

    def parts(self) -> dict[str, str]:
        """The type of each part, by its name."""
        return dict(line.split() for line in self.labctl("list").splitlines())

    def _find(self, wrapper: type[SomePart], kind: str | None, name: str | None) -> SomePart:
        names = [part for part, its_kind in self.parts().items() if kind in (None, its_kind)]
        found = [part for part in names if name is None or part.lower() == name.lower()]
        if len(found) == 1:
            return wrapper(self, found[0])
        if found:
            raise LabError(f"say which {kind} you mean: {', '.join(names)}")
        raise LabError(f"the rig has no {kind or 'part'}" + (f" '{name}'" if name else "")
                       + (f", only {', '.join(names)}" if names else ""))

    def part(self, name: str) -> "Part":
        return self._find(Part, None, name)

    def binio(self, name: str | None = None) -> "BinaryIO":
        """Here and below, the name can be left out if the rig has only one such part."""
        return self._find(BinaryIO, "f403", name)

    def master(self, name: str | None = None) -> "Master":
        return self._find(Master, "worldfip-master", name)

    def ring(self, name: str | None = None) -> "Ring":
        return self._find(Ring, "arcnet", name)


class Part:
    def __init__(self, field: Field, name: str) -> None:
        self.field = field
        self.name = name

    def labctl(self, verb: str, *words: object, **settings: object) -> str:
        return self.field.labctl(self.name, *verb.split(), *words, **settings)

    def stats(self) -> dict[str, int]:
        return {name: int(value)
                for name, value in map(str.split, self.labctl("stats").splitlines())}

    def _on(self, kind: str, subject: str | None,
            arguments: Callable[[list[str]], tuple[object, ...] | None]) -> Decorator:
        """`arguments` makes the handler's from an event's words, or gives None to pass it over."""
        def register(handler: Handler) -> Handler:
            def take(words: list[str]) -> None:
                if (given := arguments(words)) is not None:
                    handler(*given)

            self.field._watch(self.name, kind, subject, take)
            return handler

        return register


class BinaryIO(Part):
    """The pins of an F403. A channel is such as "2.1"."""

    def drive(self, channel: str, level: bool) -> None:
        self.labctl("drive", f"{channel}={word_of(level)}")

    def get(self, channel: str) -> bool:
        return self.labctl("show", channel, "pin") == "1"

    def trace(self, channels: str = "all", signal: str | None = None) -> list[Change]:
        lines = self.labctl("trace", channels, *[signal] if signal else []).splitlines()
        return [Change(int(time), channel, name, value == "1")
                for time, channel, name, value in map(str.split, lines)]

    def on_pin(self, channel: str) -> Decorator:
        """The handler gets each new level."""
        self.get(channel)
        return self._on("pin", channel,
                        lambda words: (words[1] == "1",) if words[0] == channel else None)


class Variable(NamedTuple):
    id: str
    length: int
    format: str


class Master(Part):
    """A WorldFIP master, with the names and formats of its configuration.

    A variable goes by its name, or by its identifier as a number. `format` replaces the
    configured one, and without either a value is bytes.
    """

    def __init__(self, field: Field, name: str) -> None:
        super().__init__(field, name)
        self._variables: dict[str | int, Variable] = {}
        self._messages: list[Message] = []
        for line in self.labctl("names").splitlines():
            match line.split("\t", 4):
                case ["bus", bus]:
                    self.bus = Part(field, bus)
                case ["variable", name, number, length, format]:
                    variable = Variable(number, int(length), format)
                    self._variables[name.lower()] = self._variables[int(number, 16)] = variable
                case ["message", name, source, destination, format]:
                    self._messages.append(
                        Message(name, format, int(source, 16), int(destination, 16), b""))

    def _variable(self, name: str | int, format: str = "") -> Variable:
        if isinstance(name, int):
            variable = self._variables.get(name, Variable(f"{name:04x}", 0, ""))
        elif name.lower() in self._variables:
            variable = self._variables[name.lower()]
        else:
            raise LabError(f"{self.name} has no variable '{name}' in its configuration")
        return variable._replace(format=format or variable.format)

    def _named_message(self, name: str) -> Message:
        for message in self._messages:
            if message.name.lower() == name.lower():
                return message
        raise LabError(f"{self.name} has no message '{name}' in its configuration")

    def _message(self, words: list[str]) -> Message:
        source, destination = (int(word.partition(".")[0], 16) for word in words[:2])
        known = (message for message in self._messages
                 if (message.source, message.destination) == (source, destination))
        return next(known, Message("", "", source, destination, b""))._replace(
            data=bytes.fromhex("".join(words[2:])))

    def write(self, name: str | int, value: Value, format: str = "") -> None:
        variable = self._variable(name, format)
        # With 0x in front, no identifier is taken for a name such as "face".
        self.labctl("write", f"0x{variable.id}", encode(variable.format, value, variable.length))

    def read(self, name: str | int, format: str = "") -> Any:
        """The last value on the wire. If there is none, or it is stale, this raises LabError."""
        variable = self._variable(name, format)
        data = self.labctl("read", name if isinstance(name, str) else f"0x{variable.id}")
        return decode(variable.format, bytes.fromhex(data))

    def send(self, to: str | int, value: Value, format: str = "", **options: object) -> None:
        """`to` is a message's name or an address. The options are those of labctl's "send"."""
        if isinstance(to, str):
            format = format or self._named_message(to).format
        self.labctl("send", to if isinstance(to, str) else f"{to:#06x}",
                    *(f"{key}={word_of(option)}" for key, option in options.items()),
                    encode(format, value))

    def receive(self) -> Message | None:
        """Takes the oldest message that has arrived."""
        try:
            return self._message(self.labctl("recv").split())
        except LabError:
            return None

    def on_poll(self, name: str | int) -> Decorator:
        """The handler runs just before the producer answers, so what it writes is that answer."""
        identifier = self._variable(name).id
        return self.bus._on("poll", identifier, lambda words: () if words == [identifier] else None)

    def on_value(self, name: str | int, format: str = "") -> Decorator:
        """The handler gets each refreshed value that passes, whether it has changed or not."""
        variable = self._variable(name, format)
        return self._on("value", f"0x{variable.id}", lambda words: (
            decode(variable.format, bytes.fromhex("".join(words[1:]))),
        ) if words[0] == variable.id else None)

    def on_message(self, name: str | None = None) -> Decorator:
        """The handler gets each Message, or those of one name. receive() then has none."""
        wanted = self._named_message(name).name if name else None

        def arguments(words: list[str]) -> tuple[Message] | None:
            message = self._message(words)
            return (message,) if wanted in (None, message.name) else None

        register = self._on("message", None, arguments)
        # An inbox that nobody empties would fill up, and refuse further messages.
        self.labctl("inbox", "discard")
        return register


class Ring(Part):
    """An ARCNET segment and its further nodes. Data begins with the protocol ID."""

    def send(self, source: int, to: int, value: Value, format: str = "") -> None:
        self.labctl("send", source, to, encode(format, value))

    def received(self, node: int) -> list[Packet]:
        """Takes the packets that a further node has received."""
        return [Packet(data[0], data[1], data[2:])
                for data in map(bytes.fromhex, self.labctl("received", node).splitlines())]

    def on_packet(self, to: int | None = None) -> Decorator:
        """The handler gets each intact Packet on the wire, or those for one node."""
        def arguments(words: list[str]) -> tuple[Packet] | None:
            packet = Packet(int(words[0]), int(words[1]), bytes.fromhex("".join(words[2:])))
            return (packet,) if to in (None, packet.destination) else None

        return self._on("packet", None if to is None else str(to), arguments)
