# For "promtool test rules". Each case must raise its own alert and no other.
rule_files: [../../../docs/alerts.yml]
tests:
  - name: a healthy service, with cancellations, a rare error and a short failover
    interval: 1m
    input_series:
      - { series: 'uaepass_http_requests_total{job="a", route="/auth/login", status="302"}', values: 0+40x30 }
      - {
          series: 'uaepass_http_requests_total{job="a", route="/auth/callback", status="302"}',
          values: 0+20x30,
        }
      - {
          series: 'uaepass_http_requests_total{job="a", route="/auth/callback", status="400"}',
          values: 0+10x30,
        }
      - {
          series: 'uaepass_http_requests_total{job="a", route="/auth/callback", status="503"}',
          values: 0+1x30,
        }
      - { series: 'uaepass_sign_ins_total{job="a", method="session"}', values: 0+20x30 }
      - { series: 'uaepass_refusals_total{job="a", code="store_unavailable"}', values: 0x18 50x11 }
    promql_expr_test:
      - { expr: 'max_over_time(ALERTS{alertstate="firing"}[30m])', eval_time: 30m, exp_samples: [] }

  - name: a quiet night, with one failure
    interval: 1m
    input_series:
      - {
          series: 'uaepass_http_requests_total{job="a", route="/auth/login", status="302"}',
          values: 0x9 2x20,
        }
      - {
          series: 'uaepass_http_requests_total{job="a", route="/auth/callback", status="503"}',
          values: 0x9 1x20,
        }
      - { series: 'uaepass_sign_ins_total{job="a", method="session"}', values: 0x30 }
    promql_expr_test:
      - { expr: 'max_over_time(ALERTS{alertstate="firing"}[30m])', eval_time: 30m, exp_samples: [] }

  - name: a third of the token requests time out
    interval: 1m
    input_series:
      - { series: 'uaepass_http_requests_total{job="a", route="/auth/login", status="302"}', values: 0+30x30 }
      - {
          series: 'uaepass_http_requests_total{job="a", route="/auth/callback", status="302"}',
          values: 0+20x30,
        }
      - {
          series: 'uaepass_http_requests_total{job="a", route="/auth/callback", status="503"}',
          values: 0+10x30,
        }
      - { series: 'uaepass_sign_ins_total{job="a", method="session"}', values: 0+20x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="UaePassSignInsFailing"}', value: 1 }]

  - name: the redirect URI is no longer registered, though bearer tokens still work
    interval: 1m
    input_series:
      - { series: 'uaepass_http_requests_total{job="a", route="/auth/login", status="302"}', values: 0+5x30 }
      - { series: 'uaepass_sign_ins_total{job="a", method="session"}', values: 700x30 }
      - { series: 'uaepass_sign_ins_total{job="a", method="bearer"}', values: 0+5x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: [{ labels: '{alertname="UaePassNobodySignsIn"}', value: 1 }]

  - name: one instance has lost Redis
    interval: 1m
    input_series:
      - { series: 'uaepass_refusals_total{job="a", instance="1", code="store_unavailable"}', values: 0+9x30 }
      - { series: 'uaepass_refusals_total{job="a", instance="2", code="cancelled"}', values: 0+9x30 }
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: [{ labels: '{alertname="UaePassSessionStoreFailing", instance="1"}', value: 1 }]

  - name: one instance's disk fills, and another's was full from the start
    interval: 1m
    input_series:
      - { series: 'uaepass_log_lines_lost_total{job="a", instance="1"}', values: 0x12 4x20 }
      - { series: 'uaepass_log_lines_lost_total{job="a", instance="2"}', values: _x12 3x20 }
      - { series: 'uaepass_log_lines_lost_total{job="a", instance="3"}', values: 0x33 }
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - { labels: '{alertname="UaePassLogLinesLost", instance="1"}', value: 1 }
          - { labels: '{alertname="UaePassLogLinesLost", instance="2"}', value: 1 }
      - { expr: 'ALERTS{alertstate="firing"}', eval_time: 30m, exp_samples: [] }
