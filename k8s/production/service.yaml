apiVersion: v1
kind: Service
metadata:
  name: glasskey
  namespace: glasskey
spec:
  ports:
    - {name: https, port: 443, targetPort: http}
