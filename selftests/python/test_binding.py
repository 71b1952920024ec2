# SPDX-License-Identifier: GPL-2.0-or-later
"""import fip, against the models."""

import asyncio
import dataclasses
import errno
import os
import re
import select
import signal
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import fip

SETTINGS = Path(__file__).with_name("station.ini")
PACKET = b"\x7fhello"


@contextmanager
def fails(number, pattern=""):
    with pytest.raises(OSError, match=pattern) as caught:
        yield
    assert errno.errorcode[caught.value.errno] == errno.errorcode[number]


@contextmanager
def alarm(seconds, handler):
    earlier = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    yield
    signal.signal(signal.SIGALRM, earlier)


def first(events, wanted):
    return next(event for event in events if isinstance(event, wanted))


@pytest.fixture
def station(fip0):
    fip0.configure(SETTINGS)
    return fip0


@pytest.fixture
def io(binio0):
    binio0.configure(SETTINGS)
    return binio0


def test_every_public_name_appears_in_these_tests():
    source = Path(__file__).read_text()
    names = set(fip.__all__) - {"Value"}
    for owner in (getattr(fip, name) for name in fip.__all__):
        if isinstance(owner, type) and not hasattr(owner, "__members__"):
            names |= {name for name in vars(owner) if name[0].islower()}
    assert names - set(re.findall(r"\.(\w+)", source)) == set()


def test_devices_are_listed_and_open_by_name_or_address():
    found = fip.devices()
    assert [(info.name, info.kind, info.driver) for info in found] == [
        ("arc0", fip.Kind.ARCNET, "fip_com20019"), ("binio0", fip.Kind.BINIO, "fip_f403"),
        ("fip0", fip.Kind.WORLDFIP, "fip_microfip")]
    descriptors = os.listdir("/proc/self/fd")
    for info, kind in zip(found, (fip.Arcnet, fip.BinaryIO, fip.Station)):
        with fip.open(info.parent) as device:
            assert type(device) is kind and device.name == info.name
            assert isinstance(info, fip.DeviceInfo) and device.info() == info
            assert device.counters()["events_lost"] == 0
            with fails(errno.EBADF):
                device.reset()
        with fails(errno.EBADF, "is closed"):
            device.info()
    assert os.listdir("/proc/self/fd") == descriptors

    with fails(errno.ENODEV, "fip7"):
        fip.Device("fip7")
    with fails(errno.ENOTTY, "arc0: its kind is arcnet, not worldfip"):
        fip.Station("arc0", write=True)
    assert fip.Arcnet("arc0").ring().state is fip.RingState.OFF
    assert str(fip.Kind(99)) == "unknown_99"


def test_formats():
    mixed = fip.Format("%H%I%P%F%C%6S")
    value = 0xa5, -2, 2**64 - 1, 1.5, "x", "é a."
    assert mixed.encode(value).hex() == "a5fffe" + "ff" * 8 + "3fc0000078c3a920612e00"
    assert mixed.decode(mixed.encode(value) + b"more") == value and mixed.size == 22
    assert fip.Format("%K").encode(True) == b"\1\0" and fip.Format("%K").decode(b"\1\0") == 1
    assert fip.Format("%5S").encode("\\x41") == b"\\x41\0"
    assert fip.Format("%2S").encode("") == b"\0\0"
    with fails(errno.ERANGE, "65536 is out of range"):
        fip.Format("%U").encode(65536)
    with fails(errno.EINVAL, "takes 2 values, not 1"):
        fip.Format("%2U").encode(1)
    with fails(errno.EINVAL, "not a whole number"):
        fip.Format("%U").encode(1.5)
    with fails(errno.EMSGSIZE, "needs 4 bytes"):
        fip.Format("%F").decode(b"ab")
    with fails(errno.EINVAL):
        fip.Format("%Y")
    with pytest.raises(TypeError, match="must be a number"):
        fip.Format("%U").encode("1")


def test_configurations(fip0):
    with fails(errno.ENODATA):
        fip0.read("pressure")
    with fails(errno.EINVAL, "<text>:2.*adress"):
        fip0.configure_text("[station]\nadress = 1\n")
    with pytest.raises(OSError, match="absent.ini"):
        fip0.configure("absent.ini")
    events = fip0.events(timeout=1)
    assert isinstance(events, fip.Events)
    fip0.configure(SETTINGS)
    assert isinstance(first(events, fip.StationConfigured), fip.Event)
    assert first(events, fip.VariableMissing).variable.name == "setpoint"
    assert fip.Variable("pressure", 0x0601, fip.Direction.PRODUCED, 8, "%2F",
                        250_000_000) in fip0.variables()
    text = fip0.configuration()
    fip0.configure_text(text)
    assert "[variable pressure]" in text and fip0.configuration() == text

    states = fip0.events(fip.StateChanged, timeout=1)
    fip0.stop()
    assert fip0.info().state is fip.State.STOPPED
    fip0.start()
    assert next(event for event in states if event.state is fip.State.RUNNING).lost == 0
    fip0.write("pressure", (1, 2))
    fip0.reset()
    assert not fip0.read("pressure").valid


def test_variables_go_by_name_with_their_formats(lab, station):
    events = station.events(timeout=1)
    lab.labctl("master write setpoint ff fe 0 0 0 0 0 0")
    station.write("Pressure", (1.5, -2))
    assert first(events, fip.ValueWritten).reading.value == (1.5, -2)
    assert first(events, fip.Sync).id == 0x9000
    assert first(events, fip.ValueReceived).reading.value == -2
    assert first(events, fip.VariableSent).variable.id == 0x0601
    assert lab.labctl("master read 0601") == "3f c0 00 00 c0 00 00 00"

    setpoint, raw = station.exchange({0x0201: b"12345678"}, ["setpoint", "raw"])
    assert isinstance(raw, fip.Reading) and raw.value == b"12345678" and raw.updates == 1
    assert setpoint.data == b"\xff\xfe" + bytes(6) and setpoint.validity is fip.Validity.VALID
    with fails(errno.ENOENT, "did you mean 'pressure'"):
        station.read("presure")
    with fails(errno.EINVAL, "consum"):
        station.write("setpoint", 1)
    with fails(errno.EMSGSIZE, "has 8 bytes, not 200"):
        station.exchange({"pressure": (9, 9), "raw": bytes(200)})
    assert station.read("pressure").value == (1.5, -2)
    with pytest.raises(TypeError, match="no format"):
        station.write("raw", 8)


def test_a_stale_value_cannot_be_taken_by_mistake(lab, station):
    never = station.read("setpoint")
    assert (never.valid, never.last_value) == (False, None)
    with pytest.raises(fip.InvalidValueError, match="setpoint has had no value"):
        never.value
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(never)

    events = station.events(timeout=1)
    lab.master().write("setpoint", 7)
    first(events, fip.ValueReceived)
    lab.labctl("master withdraw setpoint")
    assert first(events, fip.VariableExpired).variable.name == "setpoint"
    stale = station.read("setpoint")
    assert (stale.validity, stale.last_value) == (fip.Validity.EXPIRED, 7)
    for attribute in "value", "data":
        with fails(errno.ESTALE, "setpoint has expired"):
            getattr(stale, attribute)
    lab.master().write("setpoint", 8)
    assert first(events, fip.VariableRecovered).variable.name == "setpoint"


def test_no_value_keeps_a_name_from_a_former_configuration(lab, station):
    with fip.Station("fip0") as observer:
        lab.master().write("setpoint", 1)
        events = observer.events(fip.ValueReceived, timeout=1)
        assert next(events).reading.value == 1
        time.sleep(0.1)
        lab.master().write("setpoint", 2)
        time.sleep(0.03)
        station.configure_text(SETTINGS.read_text().replace("setpoint", "speed"))
        event = next(events)
        assert (event.variable.name, event.reading.value) == ("speed", 2)
        with fails(errno.ENOENT):
            observer.read("setpoint")


def test_a_station_that_scans_has_all_its_names(lab, fip0):
    names = [f"car{number}" for number in range(10)]
    fip0.configure_text("[station]\naddress = 1\n[microfip]\nscan = yes\n" + "".join(
        f"[variable {name}]\nid = {0x3000 + number:x}\ndirection = consumed\nlength = 8\n"
        "format = %U\npromptness = 1s\n" for number, name in enumerate(names)))
    for number in range(10):
        lab.master().write(0x3000 + number, (number, 0, 0, 0), format="%4U")
    assert [variable.name for variable in fip0.variables()] == names
    lab.wait_until(lambda: all(reading.valid for reading in fip0.exchange({}, names)))
    assert [reading.value for reading in fip0.exchange({}, names)] == list(range(10))
    assert fip0.read("CAR9").value == 9
    assert next(event for event in fip0.events(fip.ValueReceived, timeout=1)
                if event.variable.name == "car9").reading.value == 9


def test_variables_are_claimed_all_or_none(station):
    with fip.Station("fip0", write=True) as other:
        with station.claim("raw") as claim:
            assert isinstance(claim, fip.Claim)
            with fails(errno.EBUSY):
                other.claim("pressure", "raw")
            station.claim("pressure").release()
        other.write("raw", bytes(8))
        other.write("pressure", (0, 0))


def test_messages(lab, station):
    events = station.events(timeout=1)
    with fails(errno.ETIMEDOUT, "message to report timed out"):
        station.send("report", 1, timeout=0.05)
    assert first(events, fip.MessageDone).outcome is fip.MessageOutcome.TIMED_OUT
    station.write("pressure", (0, 0))
    with alarm(0.001, lambda *_: None):
        station.send("report", -5)
    assert lab.labctl("master recv") == "0101.00 0100.00 ff ff ff fb"
    assert first(events, fip.MessageDone).message.value == -5
    number = station.queue(0x0000, b"\xca\xfe", acknowledge=False)
    assert first(events, fip.MessageDone).message.number == number
    assert lab.labctl("master recv") == "0001.00 0000.00 ca fe"
    with fails(errno.EHOSTUNREACH, "0x0077 was not acknowledged"):
        station.send(0x77, b"?")
    with fails(errno.ENOENT, "sends no message 'reprot'"):
        station.send("reprot", 1)
    with fails(errno.EMSGSIZE, "4 bytes at most"):
        station.send("report", b"12345")

    lab.labctl("master send order 00 07 67 6f 00 00 00 00")
    copy, message = first(events, fip.MessageReceived).message, station.receive(1)
    assert isinstance(message, fip.Message) and message == copy
    assert (message.name, message.value, message.destination) == ("order", (7, "go"), "0x0001")
    with pytest.raises(TimeoutError):
        station.receive(0)
    lab.master().send(0x0001, bytes(200))
    assert first(events, fip.MessageOverrun).too_long


def test_media_and_ports(lab, station):
    events = station.events(fip.MediaChanged, fip.LineErrors, timeout=2)
    lab.labctl("fip0 line watchdog 2")
    assert first(events, fip.MediaChanged).media.state[1] is fip.MediumState.FAULT
    station.reset_medium(2)
    assert station.media().state == (fip.MediumState.OK, fip.MediumState.OK)
    lab.labctl("bus0 corrupt")
    assert first(events, fip.LineErrors).media.line_errors == 1
    station.clear_media()
    assert station.media() == fip.Media((fip.MediumState.OK,) * 2, (0, 0), 0)

    station.set_port("a", 0x5a)
    lab.labctl("fip0 drive b c3")
    time.sleep(0.02)
    assert (lab.labctl("fip0 pins a"), station.get_port("b")) == ("5a", 0xc3)
    with fails(errno.EINVAL):
        station.get_port("c")


def test_outputs_open_when_their_claim_ends(lab, io):
    with fails(errno.EPERM):
        io.set("horn", True)
    with pytest.raises(ZeroDivisionError), io.claim("horn", "1.2"):
        io.set_many({"horn": True, "lamp": False})
        time.sleep(0.002)
        assert lab.labctl("binio0 switch 1") == "1 0 0 0"
        assert io.get_many("2.1", "lamp") == {"2.1": True, "lamp": False} and io.get("horn")
        assert io.channels()[0] == fip.Channel("horn", "1.1", True, True, True, fip.Fault(0))
        with pytest.raises(TypeError, match="True or False"):
            io.set("lamp", "0")
        with fails(errno.EINVAL, "given twice"):
            io.set_many({"lamp": False, "1.2": True})
        with fip.BinaryIO("binio0", write=True) as other, fails(errno.EBUSY):
            other.claim("lamp")
        1 / 0
    assert lab.labctl("binio0 switch 1") == "0 0 0 0"

    with io.claim("lamp", hold=True):
        io.set("lamp", True)
    claim = io.claim("horn")
    io.set("horn", True)
    io.close()
    claim.release()
    assert lab.labctl("binio0 switch 1") == "0 1 0 0"


def test_inputs_and_faults(lab, io):
    assert io.watch("button") == {"button": False}
    events = io.events(timeout=2)
    lab.labctl("binio0 drive 3.2=1 3.1=1")
    edge = first(events, fip.InputChanged)
    assert dataclasses.astuple(edge)[2:] == ("button", "3.1", True, False)

    io.configure_channel("horn", watchdog="16ms", name="siren", compare=False)
    with fails(errno.EINVAL, "colour"):
        io.configure_channel("siren", colour="red")
    with io.claim("siren"):
        io.set("siren", True)
        fault = next(events)
        assert isinstance(fault, fip.FaultChanged)
        assert (fault.scope, fault.name) == (fip.FaultScope.CHANNEL, "siren")
        assert fault.raised == io.channels()[0].faults == fip.Fault.WATCHDOG
    assert not io.clear("siren") and next(events).cleared == fip.Fault.WATCHDOG
    lab.labctl("binio0 supply 4 10")
    assert next(events).name == "4" and io.clear() == fip.Fault.UNDERVOLTAGE
    lab.labctl("binio0 inject drop-request count=all")
    assert not first(events, fip.LinkChanged).up and io.channels()[0].level is None


def test_packets(lab, arc0):
    events = arc0.events(timeout=5)
    arc0.wait_for_ring(5)
    assert arc0.ring() == fip.Ring(fip.RingState.UP, 1, 9)
    assert first(events, fip.RingChanged).node_id == 1
    arc0.send(9, PACKET)
    assert first(events, fip.PacketSent).outcome is fip.PacketOutcome.ACKNOWLEDGED
    assert dataclasses.astuple(first(events, fip.PacketReceived))[2:] == (9, 1, PACKET)
    arc0.queue(77, bytearray(PACKET), tag=42)
    assert dataclasses.astuple(first(events, fip.PacketDone))[2:] == (
        42, 77, fip.PacketOutcome.NOT_ACKNOWLEDGED)
    with fails(errno.EHOSTUNREACH):
        arc0.send(77, PACKET)
    with fails(errno.EINVAL, "not 256"):
        arc0.send(256, PACKET)
    with pytest.raises(TypeError):
        arc0.send(9, 5)

    lab.wait_until(lambda: arc0.nodes() == [1, 9, 10], interval=0.2)
    events = arc0.events(fip.Reconfiguration, fip.NodeChanged, timeout=5)
    lab.labctl("ring0 join 5")
    assert not first(events, fip.Reconfiguration).own
    assert next(event for event in events if getattr(event, "node_id", 0) == 5).present
    with fails(errno.EINVAL, "has no event"):
        arc0.events(fip.InputChanged)


def test_waits_let_threads_run_and_heed_signals(lab, io):
    events = io.events(fip.InputChanged)
    threading.Timer(0.02, lab.binio().drive, ["3.1", True]).start()
    assert events.read(1).level

    started = time.monotonic()
    with alarm(0.06, lambda *_: None), pytest.raises(TimeoutError):
        events.read(0.1)
    assert 0.1 <= time.monotonic() - started < 0.12
    with alarm(0.01, signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        next(events)

    lab.binio().drive("3.1", False)
    assert select.select([io], [], [], 1)[0] and io.fileno() > 2 and not events.read(0).level
    threading.Timer(0.01, io.close).start()
    with pytest.raises(TimeoutError):
        events.read(0.05)
    with fails(errno.EBADF):
        events.read(0)


def test_events_under_asyncio(lab, io, station):
    async def take(events):
        async for event in events:
            return event

    async def main():
        inputs = io.events(fip.InputChanged, timeout=0.2)
        loop = asyncio.get_running_loop()
        loop.call_later(0.01, lab.labctl, "binio0 drive 3.1=1 3.2=1")
        loop.call_later(0.03, lab.master().write, "setpoint", 3)
        one, two, value = await asyncio.gather(
            take(inputs), take(inputs), take(station.events(fip.ValueReceived, timeout=1)))
        assert ({one.name, two.name}, value.reading.value) == ({"button", "3.2"}, 3)
        with pytest.raises(TimeoutError):
            await take(inputs)

    asyncio.run(main())


def test_a_slow_reader_is_told_what_it_has_lost(lab, io):
    events = io.events(fip.InputChanged, queue_size=4096)
    lab.labctl("binio0 pulse 3 width=2ms count=30")
    time.sleep(0.15)
    assert events.read(0).lost > 100


def test_a_pulled_card_ends_a_wait(lab, io):
    with io.claim("horn"), fails(errno.ENODEV, "pulled"):
        lab.labctl("binio0 pull --in 10ms")
        list(io.events(fip.InputChanged, timeout=5))
