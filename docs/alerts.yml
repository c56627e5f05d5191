# Prometheus alert rules for "express-uaepass serve" and "gateway". See monitoring.md.
groups:
  - name: uaepass
    rules:
      # A person who cancels, or whom a rule keeps out, is no failure.
      - alert: UaePassSignInsFailing
        expr: |
          sum by (job) (increase(uaepass_http_requests_total{route="/auth/callback", status=~"5.."}[10m])) >= 3
          and
          sum by (job) (rate(uaepass_http_requests_total{route="/auth/callback", status=~"5.."}[10m]))
            / sum by (job) (rate(uaepass_http_requests_total{route="/auth/callback"}[10m])) > 0.1
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: More than a tenth of the people who come back from UAE PASS cannot be signed in.
          description: See the codes in uaepass_refusals_total and the hints in the log, then run doctor.

      # A wrong redirect URI, or an outage of UAE PASS's own pages, sends nobody back and so causes no error here.
      - alert: UaePassNobodySignsIn
        expr: |
          sum by (job) (increase(uaepass_http_requests_total{route="/auth/login"}[15m])) >= 20
          unless
          sum by (job) (increase(uaepass_sign_ins_total{method="session"}[15m])) > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: People start to sign in, and nobody finishes.
          description: Run doctor to check the registration, then try to sign in yourself.

      - alert: UaePassSessionStoreFailing
        expr: sum by (job, instance) (rate(uaepass_refusals_total{code=~"store_unavailable|store_full"}[2m])) > 0
        for: 3m
        labels:
          severity: critical
        annotations:
          summary: The session store is down or full, and people get 503.
          description: Check Redis or PostgreSQL, and /readyz. With neither, raise MAX_SESSIONS.

      - alert: UaePassLogLinesLost
        # The second half is for lines that were lost before the first scrape.
        expr: |
          increase(uaepass_log_lines_lost_total[10m]) > 0
          or
          (uaepass_log_lines_lost_total > 0 unless uaepass_log_lines_lost_total offset 10m)
        labels:
          severity: critical
        annotations:
          summary: The log cannot be written, so the audit trail has a gap. People are still served.
          description: See the process's standard error. Check the disk, and whatever reads the log.
