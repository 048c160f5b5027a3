# An hourly job. It needs a Secret named graphinf with the key password; set the image and NEO4J_URI to your own.
apiVersion: v1
kind: ConfigMap
metadata:
  name: graphinf-job
data:
  job.toml: |
    format = 1
    name = "influence"
    measures = ["ltr", "pagerank", "kshell"]

    [source]
    label = "User"

    [run]
    time_limit = "25m"
    workers = 2 # A CPU limit does not hide the node's other cores.

    [monitoring]
    log_format = "json"
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: graphinf
spec:
  schedule: "17 * * * *"
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 600
  jobTemplate:
    spec:
      backoffLimit: 1
      activeDeadlineSeconds: 3300 # For both tries, so it must exceed twice the time_limit.
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            fsGroup: 10001
            seccompProfile: { type: RuntimeDefault }
          containers:
            - name: enrich
              image: graphinf:0.1.0
              args: [enrich, job.toml]
              env:
                - { name: NEO4J_URI, value: "neo4j://neo4j:7687" }
                - { name: NEO4J_PASSWORD_FILE, value: /secrets/password }
              resources:
                requests: { cpu: "1", memory: 1Gi }
                limits: { cpu: "2", memory: 3Gi }
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              volumeMounts:
                - { name: job, mountPath: /job, readOnly: true }
                - { name: secrets, mountPath: /secrets, readOnly: true }
                - { name: cache, mountPath: /cache }
                - { name: tmp, mountPath: /tmp }
          volumes:
            - { name: job, configMap: { name: graphinf-job } }
            - { name: secrets, secret: { secretName: graphinf } }
            - { name: cache, emptyDir: {} }
            - { name: tmp, emptyDir: {} }
