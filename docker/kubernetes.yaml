# Two gateways and a Redis. First make the secret aegis-mcp, as docs/deployment.md shows.
# It is not in this file, so that applying the file can never put a placeholder in place of a key.
apiVersion: v1
kind: ConfigMap
metadata:
  name: aegis-mcp
data:
  GITEA_URL: https://git.example.org # Change
  PUBLIC_URL: https://mcp.example.org # Change
  TRUST_PROXY: 192.0.2.0/24 # Change to the addresses of your ingress pods
  CACHE_MAX_BYTES: "5368709120"
---
apiVersion: v1
kind: Service
metadata:
  name: aegis-mcp
spec:
  selector:
    app.kubernetes.io/name: aegis-mcp
  ports:
    - name: http
      port: 8080
      targetPort: http
---
# A StatefulSet needs a headless service to name its pods.
apiVersion: v1
kind: Service
metadata:
  name: aegis-mcp-pods
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: aegis-mcp
  ports:
    - name: http
      port: 8080
---
# Not a Deployment: each pod needs an audit volume of its own, and must find it again.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: aegis-mcp
spec:
  serviceName: aegis-mcp-pods
  replicas: 2
  podManagementPolicy: Parallel
  persistentVolumeClaimRetentionPolicy:
    whenDeleted: Retain
    whenScaled: Retain
  selector:
    matchLabels:
      app.kubernetes.io/name: aegis-mcp
  template:
    metadata:
      labels:
        app.kubernetes.io/name: aegis-mcp
    spec:
      automountServiceAccountToken: false
      # A service named mcp would otherwise set MCP_PORT.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: aegis-mcp
          image: registry.example.org/aegis-mcp:0.1.0 # Change
          ports:
            - name: http
              containerPort: 8080
          envFrom:
            - configMapRef:
                name: aegis-mcp
            # GITEA_TOKEN and MCP_API_KEYS for keys, and the OAUTH_ settings for sign-in.
            - secretRef:
                name: aegis-mcp
          env:
            - name: AUDIT_HMAC_KEY
              valueFrom:
                secretKeyRef: { name: aegis-mcp, key: AUDIT_HMAC_KEY }
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: aegis-mcp, key: REDIS_PASSWORD }
            - name: REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@aegis-redis:6379
          # Not /health: it is 503 while Gitea is down, and no restart mends that.
          startupProbe:
            httpGet: { path: /, port: http }
            periodSeconds: 2
            failureThreshold: 45
          readinessProbe:
            httpGet: { path: /, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /, port: http }
            periodSeconds: 20
            timeoutSeconds: 10
          lifecycle:
            # Lets the service drop the pod before it starts to refuse requests.
            preStop:
              exec:
                command: [sleep, "5"]
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { cpu: "1", memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          # For scoped keys, mount one ReadWriteMany volume at /var/lib/aegis-mcp/keys (KEYS_DIR).
          # With a folder per pod, a key revoked on one would still work on the others.
          volumeMounts:
            - { name: audit, mountPath: /var/log/aegis-mcp }
            - { name: cache, mountPath: /var/cache/aegis-mcp }
            - { name: tmp, mountPath: /tmp }
      volumes:
        # Above CACHE_MAX_BYTES, since a pod that passes this limit is evicted.
        - name: cache
          emptyDir: { sizeLimit: 10Gi }
        - name: tmp
          emptyDir: { sizeLimit: 64Mi }
  volumeClaimTemplates:
    - metadata:
        name: audit
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 5Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: aegis-redis
spec:
  selector:
    app.kubernetes.io/name: aegis-redis
  ports:
    - name: redis
      port: 6379
---
# Redis holds the sign-ins.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: aegis-redis
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 1Gi }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: aegis-redis
spec:
  replicas: 1
  # Two at once would split the gateways between them.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: aegis-redis
  template:
    metadata:
      labels:
        app.kubernetes.io/name: aegis-redis
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: redis
          image: redis:7-bookworm
          args:
            [
              redis-server,
              --save,
              "",
              --appendonly,
              "yes",
              --maxmemory,
              128mb,
              --maxmemory-policy,
              noeviction,
              --requirepass,
              $(REDIS_PASSWORD),
            ]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: aegis-mcp, key: REDIS_PASSWORD }
          ports:
            - name: redis
              containerPort: 6379
          readinessProbe:
            tcpSocket: { port: redis }
          livenessProbe:
            tcpSocket: { port: redis }
          resources:
            requests: { cpu: 50m, memory: 64Mi }
            limits: { cpu: 500m, memory: 320Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: data, mountPath: /data }
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: aegis-redis }
