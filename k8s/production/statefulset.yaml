apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: glasskey
  namespace: glasskey
spec:
  replicas: 3
  minReadySeconds: 15  # an update lets the balancer find one node before it takes the next
  template:
    spec:
      automountServiceAccountToken: true  # for connector.yaml
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: {app.kubernetes.io/name: glasskey}
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: topology.kubernetes.io/zone
                labelSelector:
                  matchLabels: {app.kubernetes.io/name: glasskey}
      containers:
        - name: glasskey
          env:
            - name: GLASSKEY_DB
              valueFrom:
                secretKeyRef: {name: glasskey-database, key: url}
            - {name: GLASSKEY_HTTP_CERT, value: /etc/glasskey/tls/tls.crt}
            - {name: GLASSKEY_HTTP_KEY, value: /etc/glasskey/tls/tls.key}
            - {name: GLASSKEY_PLAIN_HTTP, $patch: delete}
          startupProbe:
            httpGet: {scheme: HTTPS}
          readinessProbe:
            httpGet: {scheme: HTTPS}
          livenessProbe:
            httpGet: {scheme: HTTPS}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: tls, mountPath: /etc/glasskey/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: glasskey-tls, defaultMode: 288}  # 0440
