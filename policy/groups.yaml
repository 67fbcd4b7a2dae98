# The groups that can be requested for a while:
#   ssh glasskey@bastion request db-admin --for 1h --reason "replica is lagging"
# The time starts at approval. A second request extends it.
groups:
  db-admin:
    eligible: [sre]   # who may ask
    approvers: [sre]  # who may approve, and revoke; never the one who asked
    approvals: 1      # how many different people must approve
    max: 4h           # the longest grant
    lapse: 1h         # how long a request waits for an answer

  # For the riskiest work: two approvals, and good only from a room in panic-room-config/.
  core-root:
    eligible: [sre]
    approvers: [sre]
    approvals: 2
    max: 1h
    panic_room_only: true
