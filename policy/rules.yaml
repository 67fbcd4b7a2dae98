# Who reaches what. The first rule that matches wins, and if none does the answer is no.
#   allow    anything, recorded: shells, commands, scp, rsync, git
#   approve  no shell; each command and each file waits for a peer
#   deny     refused, whatever later rules say

# Tried before all `rules`, in whichever file those are.
global:
  - {name: no-dev-near-data, groups: [dev], targets: ["db-*", "core-*"], then: deny}

rules:
  - {name: sre-web, groups: [sre], targets: ["web-*"], then: allow}

  # Developers can look at a service and do nothing else, 30 times a minute. `actions` narrows a rule to shell,
  # exec, sftp, tunnel, or actions from bastion/.
  - name: dev-status
    groups: [dev]
    targets: ["web-*"]
    when: "login != 'root'"   # or name the accounts: logins: [deploy]
    actions: [unit-status, disk-free]
    then: allow
    rate: {commands: 30, per: 1m}

  # `ports` also allows tunnels: ssh -L 5432:localhost:5432 db-1@bastion
  - {name: dba, groups: [db-admin], targets: ["db-*"], ports: [5432], then: allow}

  # Order matters: a member of core-root is matched here, before the rule below asks for a peer.
  - {name: core-root, groups: [core-root], targets: ["core-*"], then: allow}
  - {name: sre-core, groups: [sre], targets: ["core-*"], then: approve, approvers: [sre]}

  # Only breakglass reaches a target that no rule names, such as the stand-in vault-1.
