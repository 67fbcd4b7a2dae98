apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: glasskey
  namespace: glasskey
spec:
  replicas: 1  # more need PostgreSQL: see ../production
  serviceName: glasskey-nodes
  podManagementPolicy: Parallel  # a node that cannot start holds back no other
  selector:
    matchLabels: {app.kubernetes.io/name: glasskey}
  template:
    metadata:
      labels: {app.kubernetes.io/name: glasskey}
    spec:
      serviceAccountName: glasskey
      enableServiceLinks: false  # they would add GLASSKEY_* variables of their own
      terminationGracePeriodSeconds: 60  # preStop, the drain, and time to seal the journal
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch  # or each start would walk all recordings, and widen their modes
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: glasskey
          image: glasskey:0.1.0
          imagePullPolicy: IfNotPresent  # the registry may be part of the outage
          args: [serve]
          env:
            - name: GLASSKEY_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - {name: GLASSKEY_SITE, value: /etc/glasskey/site}
            - {name: GLASSKEY_KEYS, value: /etc/glasskey/keys}
            - {name: GLASSKEY_DATA, value: /var/lib/glasskey/data}
            - {name: GLASSKEY_SSH, value: "0.0.0.0:2222"}
            - {name: GLASSKEY_HTTP, value: "0.0.0.0:8422"}
            # For the probes and `kubectl port-forward`. The NetworkPolicy lets no one else reach it.
            - {name: GLASSKEY_PLAIN_HTTP, value: "true"}
            - {name: GLASSKEY_LOG_FORMAT, value: json}
            - {name: GLASSKEY_DRAIN, value: 20s}
            - {name: GLASSKEY_JAVA_OPTS, value: "-XX:MaxRAMPercentage=50"}
          envFrom:
            # What the site's files name as env:NAME.
            - secretRef: {name: glasskey-env, optional: true}
          ports:
            - {name: ssh, containerPort: 2222}
            - {name: http, containerPort: 8422}
          # No probe asks after the database or the policy: a node without them still breaks the glass.
          startupProbe:
            httpGet: {path: /q/health/live, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: {path: /q/health/ready, port: http}
            periodSeconds: 5
            timeoutSeconds: 4
          livenessProbe:
            httpGet: {path: /q/health/live, port: http}
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6  # a restart cuts live sessions
          lifecycle:
            preStop:
              exec:
                command: [sleep, "10"]  # the balancer goes on sending clients for a while
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: data, mountPath: /var/lib/glasskey}
            - {name: tmp, mountPath: /tmp}
            - {name: keys, mountPath: /etc/glasskey/keys, readOnly: true}
            - {name: policy, mountPath: /etc/glasskey/site/policy, readOnly: true}
            - {name: bastion, mountPath: /etc/glasskey/site/bastion, readOnly: true}
            - {name: panic-room-config, mountPath: /etc/glasskey/site/panic-room-config, readOnly: true}
            - {name: drills, mountPath: /etc/glasskey/site/drills, readOnly: true}
            - {name: shadow, mountPath: /etc/glasskey/site/shadow, readOnly: true}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 256Mi}
        - name: keys
          secret: {secretName: glasskey-keys, defaultMode: 288}  # 0440
        # From ../site-configmaps. If one is deleted the pod still starts, on the last good copy in its volume.
        - name: policy
          configMap: {name: glasskey-policy, optional: true}
        - name: bastion
          configMap: {name: glasskey-bastion, optional: true}
        - name: panic-room-config
          configMap: {name: glasskey-panic-room-config, optional: true}
        - name: drills
          configMap: {name: glasskey-drills, optional: true}
        - name: shadow
          configMap: {name: glasskey-shadow, optional: true}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: glasskey
  namespace: glasskey
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: glasskey}
