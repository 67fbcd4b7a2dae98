targets:
  open-1: {host: 127.0.0.1, port: 37701, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDOr04xDv9SXzj/uOQnacYpM4Rlk9ZuKoy5kdnZfViEf", logins: [deploy]}
  db-1: {host: 127.0.0.1, port: 37701, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDOr04xDv9SXzj/uOQnacYpM4Rlk9ZuKoy5kdnZfViEf", logins: [deploy]}
  core-1: {host: 127.0.0.1, port: 37701, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDOr04xDv9SXzj/uOQnacYpM4Rlk9ZuKoy5kdnZfViEf", logins: [deploy]}
  vault-1: {host: 127.0.0.1, port: 37701, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDOr04xDv9SXzj/uOQnacYpM4Rlk9ZuKoy5kdnZfViEf", logins: [deploy]}
  spare-1: {host: 127.0.0.1, port: 37701, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDOr04xDv9SXzj/uOQnacYpM4Rlk9ZuKoy5kdnZfViEf", logins: [deploy]}
actions:
  say: {run: [echo, "{word}"], params: {word: "[a-z]+"}}
  read: {run: [cat]}
  where: {run: [pwd, -P]}
  wipe: {run: [echo, WIPED]}
