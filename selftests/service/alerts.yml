# SPDX-License-Identifier: GPL-2.0-or-later
# For "promtool test rules". Each alert has a series that raises it and one that must not.

rule_files:
  - ../../tools/packaging/prometheus/fipstack-alerts.yml
evaluation_interval: 15s

tests:
  - interval: 1m
    input_series:
      - series: fip_device_state{slot="bus",device="fip0",state="running"}
        values: 1x10
      - series: fip_device_state{slot="bus",device="fip0",state="failed"}
        values: 0x10
      - series: fip_device_state{slot="idle",device="fip1",state="running"}
        values: 0x10
      - series: fip_device_state{slot="doors",device="binio0",state="failed"}
        values: 0 0 0 1x7
      - series: fip_slot_has_device{slot="spare"}
        values: 1 1 1 0x7
      - series: fip_variable_valid{slot="bus",device="fip0",id="0610",name="pressure"}
        values: 1 1 1 0x7
      - series: fip_variable_valid{slot="idle",device="fip1",id="0610",name="pressure"}
        values: 0x10
      - series: fip_line_errors_total{slot="bus"}
        values: 40 40 40 40+10x7
      - series: fip_line_errors_total{slot="idle"}
        values: 90 90 90 91x7
      - series: fip_ring_state{slot="ring",state="up"}
        values: 1 1 1 0x7
      - series: fip_ring_state{slot="ring",state="off"}
        values: 0x10
      - series: fip_ring_state{slot="unused",state="up"}
        values: 0x10
      - series: fip_ring_state{slot="unused",state="off"}
        values: 1x10
      - series: fip_channel_fault{slot="doors",channel="1.1",name="horn",fault="overload"}
        values: 0 0 0 1x7
      - series: node_textfile_mtime_seconds{file="fipstack.prom"}
        values: 0 60 120x8
    promql_expr_test:
      - expr: ALERTS
        eval_time: 2m30s
        exp_samples: []
    alert_rule_test:
      - eval_time: 6m
        alertname: FipBoardFailed
        exp_alerts:
          - exp_labels: {severity: critical, slot: doors, device: binio0, state: failed}
            exp_annotations: {summary: The board in slot doors has failed or is gone}
          - exp_labels: {severity: critical, slot: spare}
            exp_annotations: {summary: The board in slot spare has failed or is gone}
      - eval_time: 6m
        alertname: FipVariableStale
        exp_alerts:
          - exp_labels: {severity: warning, slot: bus, device: fip0, id: "0610", name: pressure}
            exp_annotations: {summary: pressure (0610) in slot bus is stale}
      - eval_time: 6m
        alertname: FipLineErrorsRising
        exp_alerts:
          - exp_labels: {severity: warning, slot: bus}
            exp_annotations: {summary: The station in slot bus keeps hearing damaged frames}
      - eval_time: 6m
        alertname: FipRingLost
        exp_alerts:
          - exp_labels: {severity: critical, slot: ring}
            exp_annotations: {summary: The card in slot ring has no ring}
      - eval_time: 6m
        alertname: FipOutputTripped
        exp_alerts:
          - exp_labels: {severity: warning, slot: doors, channel: "1.1", name: horn, fault: overload}
            exp_annotations: {summary: "horn (1.1) in slot doors: overload"}
      - eval_time: 6m
        alertname: FipMetricsOld
        exp_alerts:
          - exp_labels: {severity: warning, file: fipstack.prom}
            exp_annotations: {summary: "The boards' metrics are no longer being written"}
