# SPDX-License-Identifier: GPL-2.0-or-later
# Example alerts on "fipctl metrics". List this file under rule_files in prometheus.yml.

groups:
  - name: fipstack
    rules:
      - alert: FipBoardFailed
        expr: fip_device_state{state="failed"} == 1 or fip_slot_has_device == 0
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: "The board in slot {{ $labels.slot }} has failed or is gone"

      - alert: FipVariableStale
        expr: >-
          fip_variable_valid == 0
          and on (instance, device) fip_device_state{state="running"} == 1
        for: 30s
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.name }} ({{ $labels.id }}) in slot {{ $labels.slot }} is stale"

      - alert: FipLineErrorsRising
        expr: increase(fip_line_errors_total[5m]) > 5
        labels:
          severity: warning
        annotations:
          summary: "The station in slot {{ $labels.slot }} keeps hearing damaged frames"

      - alert: FipRingLost
        expr: sum without (state) (fip_ring_state{state=~"up|off"}) == 0
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: "The card in slot {{ $labels.slot }} has no ring"

      - alert: FipOutputTripped
        expr: fip_channel_fault == 1
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.name }} ({{ $labels.channel }}) in slot {{ $labels.slot }}: {{ $labels.fault }}"

      # Without this, a timer that has stopped would leave all the others quiet.
      - alert: FipMetricsOld
        expr: time() - node_textfile_mtime_seconds{file=~".*fipstack.prom"} > 120
        labels:
          severity: warning
        annotations:
          summary: "The boards' metrics are no longer being written"
