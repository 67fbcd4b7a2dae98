# Three nodes on PostgreSQL, with the web console behind TLS and the RoleBinding connector. See docs/deploy.md.
#
# Newer kubectl calls `bases` and `patchesStrategicMerge` deprecated. Debian 12's knows nothing else, and both take them.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
bases:
  - ../base
resources:
  - one-node.yaml
  - network-policy.yaml
  - connector.yaml
patchesStrategicMerge:
  - statefulset.yaml
  - service.yaml
images:
  - name: glasskey
    newName: glasskey  # where you pushed it
    newTag: 0.1.0
