targets:
  open-1: {host: 127.0.0.1, port: 44519, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIM9eoIMY01SKFj2AEbTnKn7YzSzlhIq8csJiL729Q6V6", logins: [deploy]}
  db-1: {host: 127.0.0.1, port: 44519, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIM9eoIMY01SKFj2AEbTnKn7YzSzlhIq8csJiL729Q6V6", logins: [deploy]}
  core-1: {host: 127.0.0.1, port: 44519, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIM9eoIMY01SKFj2AEbTnKn7YzSzlhIq8csJiL729Q6V6", logins: [deploy]}
  vault-1: {host: 127.0.0.1, port: 44519, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIM9eoIMY01SKFj2AEbTnKn7YzSzlhIq8csJiL729Q6V6", logins: [deploy]}
  spare-1: {host: 127.0.0.1, port: 44519, host_key: "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIM9eoIMY01SKFj2AEbTnKn7YzSzlhIq8csJiL729Q6V6", logins: [deploy]}
actions:
  say: {run: [echo, "{word}"], params: {word: "[a-z]+"}}
  read: {run: [cat]}
  where: {run: [pwd, -P]}
  wipe: {run: [echo, WIPED]}
