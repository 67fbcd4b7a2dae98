# For `promtool test rules`: a sound node raises nothing, and one with every fault raises every alert.
rule_files: [../../../bastion/prometheus/rules.yaml]
evaluation_interval: 4m
tests:
  - interval: 4m
    input_series:
      - {series: 'up{job="glasskey"}', values: 1x400}
      - {series: glasskey_breakglass_open, values: 0x400}
      - {series: glasskey_journal_writable, values: 1x400}
      - {series: 'glasskey_events_total{kind="journal.damaged"}', values: 0x400}
      - {series: 'glasskey_events_total{kind="journal.checkpoint"}', values: 0+5x400}
      - {series: glasskey_database_up, values: 1 0 1x400}
      - {series: glasskey_shipping_lag_seconds, values: 3x400}
      - {series: glasskey_siem_lag_seconds, values: 0 400 0x400}
      - {series: glasskey_certificate_expiry_timestamp_seconds, values: 2000000x400}
      - {series: glasskey_disk_free_bytes, values: 11x400}
      - {series: glasskey_disk_size_bytes, values: 100x400}
      - {series: 'glasskey_decisions_total{outcome="deny"}', values: 0+10x400}
      - {series: 'glasskey_decisions_total{outcome="allow"}', values: 0+900x400}
      - {series: 'glasskey_drill_passed{instance="a"}', values: 1x400}
      - {series: 'glasskey_drill_passed{instance="b"}', values: 0x400}
      - {series: 'glasskey_last_proved_timestamp_seconds{kind="room"}', values: 0x400}
      - {series: glasskey_secret_must_be_rotated, values: 0x400}
      - {series: glasskey_too_few_responders, values: 0x400}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[25h])', eval_time: 25h, exp_samples: []}
  - interval: 4m
    input_series:
      - {series: 'up{job="glasskey"}', values: 0x400}
      - {series: glasskey_breakglass_open, values: 1x400}
      - {series: glasskey_journal_writable, values: 0x400}
      - {series: 'glasskey_events_total{kind="journal.damaged"}', values: 1x400}
      - {series: 'glasskey_database_up{instance="a"}', values: 0x400}
      - {series: 'glasskey_database_up{instance="b"}', values: 1x400}
      - {series: 'glasskey_shipping_lag_seconds{instance="b"}', values: 0+240x400}
      - {series: glasskey_siem_lag_seconds, values: 0+240x400}
      - {series: 'glasskey_degraded{part="dns"}', values: 1x400}
      - {series: glasskey_certificate_expiry_timestamp_seconds, values: 1000000x400}
      - {series: glasskey_disk_free_bytes, values: 9x400}
      - {series: glasskey_disk_size_bytes, values: 100x400}
      - {series: 'glasskey_decisions_total{outcome="deny"}', values: 0+90x400}
      - {series: glasskey_drill_passed, values: 0x400}
      - {series: 'glasskey_last_proved_timestamp_seconds{kind="room"}', values: -8000000x400}
      - {series: glasskey_secret_must_be_rotated, values: 1x400}
      - {series: glasskey_too_few_responders, values: 1x400}
    promql_expr_test:
      - expr: count(count by (alertname) (ALERTS{alertstate="firing"}))
        eval_time: 25h
        exp_samples: [{labels: '{}', value: 16}]
