people:
  peer: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAdEIRqmuceTkYBavUPX81AOUKFm2ZT2+HEeMnZilAaF"]}
  other: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINHehJONAoTyXaJYDxR/AEaGet6SfW9PepNdpVemSuso"]}
  u0: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIIJckgoUMlfTctP+fLpGEB6cwa7rrony8Xb9PDnWpUqe"]}
  u1: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIN/y/fEud8bVEgFY9P2vXNbvNQ94BdFf3t9iXEmqLTl4"]}
  u2: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIC4czewRZCo0updsfqGbDHrr0nXCXnyhjc667uOzbCaY"]}
  u3: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAyCKWFwLH/1YpVSQOx82uzUa0ZkyNZan3S1f+Iu+uaH"]}
  carol: {groups: [sre], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIBFI/Om56mYBsyCbRFOTsvDlvpOoe0JIpMloTbVWg4Sj"]}
  dave: {groups: [dev], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIGCzzZFK4kN6nQ7JMwHfrUusa3cLZ7HE8TGd2KLpv+C+"]}
  audrey: {groups: [audit], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIPYtDp69R6+IBfYgk11OvbBILHm+wugH2sZIPmiaG94A"]}
  adam: {groups: [platform], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAILgE3raunk9yFlN/zdPYwf6b7pCk+fHmibjeV70oicx+"]}
  ada: {groups: [platform], keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINbT1kyfuGX1972Z6wvRAlG8DxYjnGnHu35gy/oieoBO"]}
