# The servers behind the bastion. The SSH user name says which one, and as which login:
#   ssh db-1@bastion            the first login
#   ssh postgres@db-1@bastion   another
#
# `glasskey enroll HOST` prints an entry with the server's own host key. The four below are stand-ins: delete them once
# you have your own. A server that offers any other key is refused.
# Each server must trust the bastion's CA: see glasskey.sshd.conf.
targets:
  web-1:
    host: web-1.example.org
    port: 22
    host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIFr1wGBGR2raQqCjfxZ4hNXnYQ2K0egHSGWmCk/ZYVrm"
    logins: [deploy, root]
    labels: {tier: web}  # rules can match on these
    class: public        # or sensitive, or highly_sensitive: see policy/risk.yaml
  db-1:
    host: db-1.example.org
    host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIFr1wGBGR2raQqCjfxZ4hNXnYQ2K0egHSGWmCk/ZYVrm"
    logins: [root, postgres]
    class: sensitive
  core-1:
    host: core-1.example.org
    host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIFr1wGBGR2raQqCjfxZ4hNXnYQ2K0egHSGWmCk/ZYVrm"
    logins: [root]
    class: sensitive
  vault-1:
    host: vault-1.example.org
    host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIFr1wGBGR2raQqCjfxZ4hNXnYQ2K0egHSGWmCk/ZYVrm"
    logins: [root]
    class: highly_sensitive
