groups:
  db-admin: {eligible: [sre], approvers: [sre], max: 4h}
  two-keys: {eligible: [sre], approvers: [sre], approvals: 2}
  in-room: {eligible: [sre], approvers: [sre], panic_room_only: true}
  hasty: {eligible: [sre], approvers: [sre], lapse: 2s}
  self-serve: {eligible: [sre], approvals: 0, ahead: 1d}
roles: {auditors: [audit], admins: [platform]}
rules:
  - {name: sre-open, groups: [sre], targets: ["open-*"], ports: [20445], then: allow}
  - {name: dba, groups: [db-admin, two-keys, in-room, self-serve], targets: ["db-*"], ports: [20445], then: allow}
  - {name: no-wipe, targets: ["core-*"], actions: [wipe], then: deny}
  - {name: sre-core, groups: [sre], targets: ["core-*"], then: approve, approvers: [sre]}
  - {name: dev-say, groups: [dev], targets: [open-1], actions: [say], then: allow}
