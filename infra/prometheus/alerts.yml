groups:
  - name: cuadre
    rules:
      - alert: CuadreJobFailed
        expr: sum by (type) (increase(cuadre_jobs_total{state="failed"}[1h])) > 0
        labels: { severity: warning }
        annotations:
          summary: "A {{ $labels.type }} job failed. `cuadre jobs list --state failed` finds it."

      - alert: CuadreCheckFailed
        expr: sum by (type) (increase(cuadre_failed_checks_total{severity="error"}[1h])) > 0
        labels: { severity: critical }
        annotations:
          summary: "A {{ $labels.type }} job broke a check, so its figures were not published."

      - alert: CuadreAnomaly
        expr: sum by (type) (increase(cuadre_anomalies_total[6h])) > 0
        labels: { severity: warning }
        annotations:
          summary: "A {{ $labels.type }} job's figures are far from earlier months'. Read its warnings before approving."

      - alert: CuadrePeriodOverdue
        expr: max by (book, type) (cuadre_period_overdue) == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.book }} has not published {{ $labels.type }} by its due day."

      - alert: CuadreQueueStuck
        expr: max(cuadre_queue_oldest_wait_seconds) > 1800 unless sum(increase(cuadre_jobs_total[30m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "A job has waited for half an hour, and none has ended in that time. Check the workers."

      - alert: CuadreEngineDown
        expr: max(cuadre_part_up{part="engine"}) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No replica reaches Spark."

      - alert: CuadreRedisDown
        expr: max(cuadre_part_up{part="redis"}) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No replica reaches Redis, so no job is accepted or started."

      - alert: CuadreRoleDown
        expr: absent(up{job="cuadre-api"} == 1) or absent(up{job="cuadre-worker"} == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Every API replica or every worker is down."

      - alert: CuadreFollowUpFailed
        expr: sum by (kind) (increase(cuadre_follow_ups_total{state="failed"}[90m])) > 2
        labels: { severity: warning }
        annotations:
          summary: "A {{ $labels.kind }} keeps failing. Its job's status says why."

      - alert: CuadreWorkflowFailed
        expr: sum by (workflow) (increase(cuadre_workflow_runs_total{state="failed"}[1h])) > 0
        labels: { severity: critical }
        annotations:
          summary: "A run of {{ $labels.workflow }} failed, or its inputs did not arrive. `cuadre workflows runs` finds it."

      - alert: CuadrePaymentSentBack
        expr: max by (book, type) (cuadre_owed_amount{kind="sent_back"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.book }} owes a rejected, returned or voided {{ $labels.type }} payment. Pay it with a payment run."

      - alert: CuadrePaymentUnconfirmed
        expr: max by (book, type) (cuadre_unconfirmed_amount{age="long"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The bank has said nothing for a week of a {{ $labels.type }} payment of {{ $labels.book }}. Import its statement."
