rooms:
  hq: {networks: [127.0.0.2, "::1/128", 198.51.100.0/24]}
balancers: [127.0.0.9]
responders:
  peer: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAdEIRqmuceTkYBavUPX81AOUKFm2ZT2+HEeMnZilAaF"]}
  other: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINHehJONAoTyXaJYDxR/AEaGet6SfW9PepNdpVemSuso"]}
  u0: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIIJckgoUMlfTctP+fLpGEB6cwa7rrony8Xb9PDnWpUqe"]}
  u1: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIN/y/fEud8bVEgFY9P2vXNbvNQ94BdFf3t9iXEmqLTl4"]}
  u2: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIC4czewRZCo0updsfqGbDHrr0nXCXnyhjc667uOzbCaY"]}
  u3: {keys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAyCKWFwLH/1YpVSQOx82uzUa0ZkyNZan3S1f+Iu+uaH"]}
