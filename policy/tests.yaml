# What must stay true. `glasskey check` runs these, and a node loads no policy under which one fails.
tests:
  - {name: developers have no shell, groups: [dev], target: "*", expect: deny}
  - {name: auditors reach no server, groups: [security], target: "*", expect: deny}

  # A test fails if no target matches it, so add those for your own servers as you add the servers:
  # - {name: databases need a grant, groups: [sre], target: "db-*", expect: deny}
  # - {groups: [sre], holds: [db-admin], target: "db-*", expect: allow, rule: dba}
  # - {groups: [sre], target: "core-*", command: "systemctl restart nginx", expect: approve}
