# While the database is away the nodes cannot hear each other, so a responder and their approver must meet on one.
# Put this Service's address in the runbook.
apiVersion: v1
kind: Service
metadata:
  name: glasskey-0
  namespace: glasskey
spec:
  type: LoadBalancer
  externalTrafficPolicy: Local
  selector:
    app.kubernetes.io/name: glasskey
    statefulset.kubernetes.io/pod-name: glasskey-0
  ports:
    - {name: ssh, port: 22, targetPort: ssh}
