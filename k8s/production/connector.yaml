# Lets Glasskey put people in one RoleBinding, which the site names as payments/on-call. Repeat it for each binding.
#
# It has no `subjects`, so applying this again leaves those that Glasskey added.
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: on-call
  namespace: payments
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: edit}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: glasskey-connector
  namespace: payments
rules:
  # The connector reads a binding and writes it back. It never lists, creates or deletes one.
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [rolebindings]
    resourceNames: [on-call]
    verbs: [get, update]
  # Kubernetes lets a binding be written only by one who has all of its role's rights, or may `bind` that role.
  # Given in a Role, that holds in this namespace alone.
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [clusterroles]
    resourceNames: [edit]
    verbs: [bind]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: glasskey-connector
  namespace: payments
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: glasskey-connector}
subjects:
  - {kind: ServiceAccount, name: glasskey, namespace: glasskey}
