# Adds to the base's.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: glasskey-production
  namespace: glasskey
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: glasskey}
  policyTypes: [Ingress, Egress]
  ingress:
    # The web console and the API. /q/metrics answers only the site's `metrics.from`.
    - ports:
        - {port: http, protocol: TCP}
  egress:
    - ports:  # PostgreSQL
        - {port: 5432, protocol: TCP}
    - ports:  # the API server, where its Service's 443 leads to this port
        - {port: 6443, protocol: TCP}
