# Alert rules for Prometheus. They expect the scrape job to be named glasskey. Nodes do not read this folder.
groups:
  - name: glasskey
    rules:
      - alert: GlasskeyAbsent
        expr: absent(up{job="glasskey"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No Glasskey node answers. If SSH is down too, start the standby.
      - alert: GlasskeyNodeDown
        expr: up{job="glasskey"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped. Check the node, its certificate and metrics.from."
      - alert: GlasskeyBreakglassOpen
        expr: glasskey_breakglass_open > 0
        labels: {severity: critical}
        annotations:
          summary: A breakglass is open on {{ $labels.instance }}. `sessions` shows what it does.
      - alert: GlasskeyJournalUnwritable
        expr: glasskey_journal_writable == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write its journal, so only breakglass works. Check its disk."
      - alert: GlasskeyJournalDamaged
        # No rate: a node finds damage as it starts, before the first scrape.
        expr: glasskey_events_total{kind=~"journal.damaged|journal.gap"} > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has recorded {{ $labels.kind }} since it started. Run `glasskey verify`."
      - alert: GlasskeyDatabaseDown
        expr: glasskey_database_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no database, and grants no membership. Run `glasskey doctor`."
      - alert: GlasskeyShippingBehind
        expr: glasskey_shipping_lag_seconds > 300 and glasskey_database_up == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The journal of {{ $labels.instance }} is not reaching the database. `whoami` says why.
      - alert: GlasskeySiemBehind
        expr: glasskey_siem_lag_seconds > 300
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The journal of {{ $labels.instance }} is not reaching {{ $labels.siem }}. `whoami` says why.
      - alert: GlasskeyDegraded
        expr: glasskey_degraded{part!~"journal|database"} == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} does not work on {{ $labels.instance }}. `whoami` says why."
      - alert: GlasskeyCertificateExpires
        expr: glasskey_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.listener }} certificate of {{ $labels.instance }} has under 14 days left. Replace its files.
      - alert: GlasskeyDiskLow
        expr: glasskey_disk_free_bytes / glasskey_disk_size_bytes < 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The disk of {{ $labels.instance }} is 90% full, and ordinary access stops when it is full. Grow it, or set recording.keep.
      - alert: GlasskeyManyDenials
        expr: increase(glasskey_decisions_total{outcome="deny"}[10m]) > 100
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} denied over 100 times in 10 minutes. See `audit --kind access.refused`."
      - alert: GlasskeyDrillNotPassed
        expr: max by (job, drill) (glasskey_drill_passed) == 0
        for: 1d
        labels: {severity: warning}
        annotations:
          summary: The drill {{ $labels.drill }} failed, or has never run. See `readiness`.
      - alert: GlasskeyRoomUnproved
        expr: time() - max by (job, name) (glasskey_last_proved_timestamp_seconds{kind="room"}) > 90 * 86400
        for: 1d
        labels: {severity: warning}
        annotations:
          summary: No breakglass has worked from the room {{ $labels.name }} for 90 days. Run a drill there.
      - alert: GlasskeySecretMustBeRotated
        expr: max by (job, name) (glasskey_secret_must_be_rotated) == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: The secret {{ $labels.name }} was released. Change it, and seal it again.
      - alert: GlasskeyTooFewResponders
        expr: max by (job) (glasskey_too_few_responders) == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: Too few responders have a key. Add some in panic-room-config/.
