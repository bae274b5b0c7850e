# promtool test rules infra/prometheus/alerts.test.yml
rule_files: [alerts.yml]

# Each alert is quiet at first, and fires once its cause has lasted.
tests:
  - interval: 1m
    input_series:
      - { series: 'cuadre_jobs_total{type="settlement",state="failed"}', values: 0x10 1x60 }
      - { series: 'cuadre_jobs_total{type="compensation",state="succeeded"}', values: 0+1x70 }
    alert_rule_test:
      - { alertname: CuadreJobFailed, eval_time: 9m }
      - alertname: CuadreJobFailed
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, type: settlement }
            exp_annotations:
              summary: "A settlement job failed. `cuadre jobs list --state failed` finds it."

  - interval: 1m
    input_series:
      - { series: 'cuadre_failed_checks_total{type="settlement",severity="error"}', values: 0x10 1x60 }
      - { series: 'cuadre_failed_checks_total{type="compensation",severity="warning"}', values: 0+1x70 }
    alert_rule_test:
      - { alertname: CuadreCheckFailed, eval_time: 9m }
      - alertname: CuadreCheckFailed
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, type: settlement }
            exp_annotations:
              summary: "A settlement job broke a check, so its figures were not published."

  - interval: 1m
    input_series:
      - { series: 'cuadre_period_overdue{book="tenerife",type="settlement"}', values: 0x10 1x60 }
    alert_rule_test:
      - { alertname: CuadrePeriodOverdue, eval_time: 9m }
      - alertname: CuadrePeriodOverdue
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: critical, book: tenerife, type: settlement }
            exp_annotations:
              summary: "tenerife has not published settlement by its due day."

  - interval: 1m
    input_series:
      - { series: "cuadre_queue_oldest_wait_seconds", values: 2000+60x70 }
      - { series: 'cuadre_jobs_total{type="settlement",state="succeeded"}', values: 0+1x10 10x60 }
    alert_rule_test:
      - { alertname: CuadreQueueStuck, eval_time: 9m }
      - alertname: CuadreQueueStuck
        eval_time: 50m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "A job has waited for half an hour, and none has ended in that time. Check the workers."

  - interval: 1m
    input_series:
      - { series: 'cuadre_part_up{part="engine",instance="a"}', values: 1x10 0x60 }
      - { series: 'cuadre_part_up{part="engine",instance="b"}', values: 0x70 }
    alert_rule_test:
      - { alertname: CuadreEngineDown, eval_time: 9m }
      - alertname: CuadreEngineDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "No replica reaches Spark."

  - interval: 1m
    input_series:
      - { series: 'cuadre_part_up{part="redis"}', values: 1x10 0x60 }
    alert_rule_test:
      - { alertname: CuadreRedisDown, eval_time: 9m }
      - alertname: CuadreRedisDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "No replica reaches Redis, so no job is accepted or started."

  - interval: 1m
    input_series:
      - { series: 'up{job="cuadre-api"}', values: 1x70 }
      - { series: 'up{job="cuadre-worker"}', values: 1x10 0x60 }
    alert_rule_test:
      - { alertname: CuadreRoleDown, eval_time: 9m }
      - alertname: CuadreRoleDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Every API replica or every worker is down."

  - interval: 1m
    input_series:
      - { series: 'cuadre_follow_ups_total{kind="load",state="failed"}', values: 0x10 1+1x60 }
    alert_rule_test:
      - { alertname: CuadreFollowUpFailed, eval_time: 9m }
      - alertname: CuadreFollowUpFailed
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, kind: load }
            exp_annotations:
              summary: "A load keeps failing. Its job's status says why."

  - interval: 1m
    input_series:
      - { series: 'cuadre_workflow_runs_total{workflow="close",state="failed"}', values: 0x10 1x60 }
    alert_rule_test:
      - { alertname: CuadreWorkflowFailed, eval_time: 9m }
      - alertname: CuadreWorkflowFailed
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, workflow: close }
            exp_annotations:
              summary: "A run of close failed, or its inputs did not arrive. `cuadre workflows runs` finds it."

  - interval: 1m
    input_series:
      - { series: 'cuadre_anomalies_total{type="settlement"}', values: 0x10 3x60 }
    alert_rule_test:
      - { alertname: CuadreAnomaly, eval_time: 9m }
      - alertname: CuadreAnomaly
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, type: settlement }
            exp_annotations:
              summary: "A settlement job's figures are far from earlier months'. Read its warnings before approving."

  - interval: 1m
    input_series:
      - { series: 'cuadre_owed_amount{book="spain",type="settlement",kind="owed"}', values: 500x60 }
      - { series: 'cuadre_owed_amount{book="spain",type="settlement",kind="sent_back"}', values: 0x10 106x50 }
      - { series: 'cuadre_unconfirmed_amount{book="spain",type="settlement",age="recent"}', values: 500x60 }
      - { series: 'cuadre_unconfirmed_amount{book="spain",type="settlement",age="long"}', values: 0x10 318x50 }
    alert_rule_test:
      - { alertname: CuadrePaymentSentBack, eval_time: 9m }
      - { alertname: CuadrePaymentUnconfirmed, eval_time: 9m }
      - alertname: CuadrePaymentSentBack
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, book: spain, type: settlement }
            exp_annotations:
              summary: "spain owes a rejected, returned or voided settlement payment. Pay it with a payment run."
      - alertname: CuadrePaymentUnconfirmed
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, book: spain, type: settlement }
            exp_annotations:
              summary: "The bank has said nothing for a week of a settlement payment of spain. Import its statement."
