apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: glasskey
  namespace: glasskey
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
  ingress:
    # From anywhere: an approver need not be in a room, and the node checks rooms itself.
    - ports:
        - {port: ssh, protocol: TCP}
  # Only your site knows the addresses. Narrow each rule with `to`, and add the ports of any other targets.
  egress:
    - ports:  # DNS
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
    - ports:  # targets
        - {port: 22, protocol: TCP}
    - ports:  # alert sinks, the identity provider, calendars, trackers and SCIM
        - {port: 443, protocol: TCP}
