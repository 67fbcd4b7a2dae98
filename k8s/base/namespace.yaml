# Whoever can read Secrets or run pods here has the CA key, and whoever can edit ConfigMaps writes the policy.
apiVersion: v1
kind: Namespace
metadata:
  name: glasskey
  labels:
    pod-security.kubernetes.io/enforce: restricted
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: glasskey
  namespace: glasskey
automountServiceAccountToken: false
