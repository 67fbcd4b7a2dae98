people:
  peer: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINReDAV8DbAmw9Lxnylej4cEnjf8/Qy99Y+IjiRjmVaU"]}
  other: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIGe2KS5C7PpCc/s2d7+MM8Da2Ajsd2mqgtZYWfAx2FTx"]}
  u0: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDLaE21j0/dlckUhI8O8j+by7QeOuSXQxOhms8E2Qsqs"]}
  u1: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIPhzVTn2Uf91imXQZ/ZJbmBXIxNVTAHtmhph73olcUov"]}
  u2: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIJCfdEw44+4sakBtTwOC1x8FzDDU0Bu/QNJZmb8zzfBB"]}
  u3: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINCKU5+TfmzonbQxqS3aGHRsj7tqE5UAj/ttADTbCkmW"]}
  carol: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIIVRqjzH/GuN7yXsnnBauTFqpvQRG3fDb1s76ggErGqx"]}
  dave: {groups: [dev], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIGMqt0vyJeCjhZzE36WNOEZi41nognmN4rq94+CPkF+S"]}
  audrey: {groups: [audit], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIKof0aq287YmVNSO4TfPtwFrQsRRc/+DPUgLdifjVcll"]}
  adam: {groups: [platform], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIBIACfhvAb1hKOziUShLijriO857krpHuP2ADyXlYL2t"]}
  ada: {groups: [platform], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDQqITlsy/SE0P0rfzyYlGDMlWCnQ8mOIFCgMr4pcRof"]}
