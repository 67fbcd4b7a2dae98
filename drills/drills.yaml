# Drills prove the emergency path before the emergency. `readiness` says when each room, target and responder was last
# proved. Whoever runs a drill, it can do one thing on a target: `echo glasskey-drill`.
drills:
  # The node connects to itself over SSH: refused outside the room, opened inside, the probe held, approved and run on
  # each target, the record verified, the alert delivered, and the credential dead after closing.
  #
  # That needs an address in the room. Where the node has none, those steps show as not tried; then run it from the
  # room's terminal instead: glasskey drill run nightly --in-room
  nightly:
    schedule: "30 3 * * *"   # minute, hour, day, month, weekday
    zone: Europe/Berlin
    room: hq
    targets: ["*"]           # or names and patterns, such as [vault-1, "db-*"]

  # The same, on a second node that has no database.
  no-database:
    schedule: "0 4 * * SUN"
    zone: Europe/Berlin
    room: hq
    targets: ["*"]
    database: false

  # The responder who practised longest ago is told to go to a room and do it, and is timed.
  practice:
    type: human
    schedule: "0 10 1 * *"
    zone: Europe/Berlin
    targets: ["*"]
    within: 2d   # after this it is escalated as a failed drill
