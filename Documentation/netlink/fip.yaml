# SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note

name: fip
protocol: genetlink
uapi-header: linux/fip_netlink.h

doc: |
  Inventory, counters and events of the devices under /dev/fip. Nothing here
  changes a device. The family exists in the first network namespace only.

definitions:
  -
    type: enum
    name: kind
    value-start: 1
    entries: [worldfip, binio, arcnet]
  -
    type: enum
    name: state
    entries: [stopped, starting, running, failed]

attribute-sets:
  -
    name: dev
    attributes:
      -
        name: pad
        type: pad
      -
        name: id
        type: u32
        doc: A board that comes back gets its old name, but a new ID.
      -
        name: name
        type: string
        doc: As in /dev/fip.
        checks:
          max-len: 39
      -
        name: kind
        type: u32
        enum: kind
      -
        name: state
        type: u32
        enum: state
      -
        name: driver
        type: string
      -
        name: parent
        type: string
        doc: The board's PCI address.
      -
        name: ifindex
        type: u32
        doc: The device's network interface, if it has one.
      -
        name: event-types
        type: u64
        doc: Bit n is set if the character device can send events of type n.
      -
        name: features
        type: u64
        doc: Bits defined by the header of the device's kind.
      -
        name: counter
        type: nest
        nested-attributes: counter
        multi-attr: true
      -
        name: event
        type: nest
        nested-attributes: event
      -
        name: channel
        type: u32
        doc: Is 1 for the second device of a card that has two, and otherwise absent.
  -
    name: counter
    attributes:
      -
        name: pad
        type: pad
      -
        name: name
        type: string
      -
        name: value
        type: u64
        doc: Since the board was bound.
  -
    name: event
    attributes:
      -
        name: pad
        type: pad
      -
        name: type
        type: u32
        doc: As on the character device. From 16 up its meaning depends on the kind.
      -
        name: is-data
        type: flag
        doc: Sent to the data group, not to the state group.
      -
        name: seqno
        type: u64
        doc: Counts a device's events in one group, while that group has a listener.
      -
        name: timestamp
        type: u64
        doc: Nanoseconds of CLOCK_MONOTONIC.
      -
        name: lost
        type: u64
        doc: |
          Events that the kernel dropped just before this one, if any. A
          listener's own overrun shows as ENOBUFS and as a gap in seqno.
      -
        name: payload
        type: binary
        doc: The structure that follows the header on the character device.

operations:
  list:
    -
      name: dev-get
      doc: |
        One device, by id or by name, or all. A dump during which a device came
        or went has NLM_F_DUMP_INTR set.
      attribute-set: dev
      do:
        request:
          attributes: [id, name]
        reply: &device
          attributes:
            [id, name, kind, state, driver, parent, ifindex, event-types, features, counter,
             channel]
      dump:
        reply: *device
    -
      name: dev-ntf
      doc: A device has a new state (type 0), was added (1) or was removed (2).
      attribute-set: dev
      mcgrp: state
      event:
        attributes: [id, name, kind, state, driver, parent, ifindex, event-types, features, event,
                     channel]
    -
      name: event-ntf
      doc: |
        An event of the board. Those with process data go to the data group,
        which needs CAP_NET_ADMIN; faults and changes of the bus go to state.
      attribute-set: dev
      mcgrp: data
      event:
        attributes: [id, name, kind, event]

mcast-groups:
  list:
    -
      name: state
    -
      name: data
