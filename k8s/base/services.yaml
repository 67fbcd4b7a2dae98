apiVersion: v1
kind: Service
metadata:
  name: glasskey
  namespace: glasskey
spec:
  type: LoadBalancer
  # Panic rooms go by the client's address, which the default, Cluster, replaces with a node's.
  externalTrafficPolicy: Local
  selector: {app.kubernetes.io/name: glasskey}
  ports:
    - {name: ssh, port: 22, targetPort: ssh}
---
# A name for each pod, which is also how Prometheus finds them.
apiVersion: v1
kind: Service
metadata:
  name: glasskey-nodes
  namespace: glasskey
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: glasskey}
  ports:
    - {name: http, port: 8422, targetPort: http}
