# Who may break the glass:
#   ssh glasskey@bastion breakglass --reason "sign-in is down"
# Another responder, who may be anywhere, approves each command, so list at least two.
#
# Only the keys listed here count, whatever policy/ says. A responder and a person who share a name or a key are one
# human, and neither can approve the other.
responders:
  alice:
    keys: []  # ["ssh-ed25519 AAAAC3Nza... alice@laptop"]
  bob: {keys: []}
