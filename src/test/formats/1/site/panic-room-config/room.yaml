rooms:
  hq: {networks: [127.0.0.2, "::1/128", 198.51.100.0/24]}
balancers: [127.0.0.9]
responders:
  peer: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINReDAV8DbAmw9Lxnylej4cEnjf8/Qy99Y+IjiRjmVaU"]}
  other: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIGe2KS5C7PpCc/s2d7+MM8Da2Ajsd2mqgtZYWfAx2FTx"]}
  u0: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDLaE21j0/dlckUhI8O8j+by7QeOuSXQxOhms8E2Qsqs"]}
  u1: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIPhzVTn2Uf91imXQZ/ZJbmBXIxNVTAHtmhph73olcUov"]}
  u2: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIJCfdEw44+4sakBtTwOC1x8FzDDU0Bu/QNJZmb8zzfBB"]}
  u3: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINCKU5+TfmzonbQxqS3aGHRsj7tqE5UAj/ttADTbCkmW"]}
