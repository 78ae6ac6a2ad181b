groups:
  - name: duckgres
    rules:
      - alert: DuckgresDown
        expr: up{job="duckgres"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer"

      - alert: DuckgresQueriesFailing
        expr: >
          rate(duckgres_query_errors_total[5m]) / rate(duckgres_query_duration_seconds_count[5m]) > 0.25
          and rate(duckgres_query_errors_total[5m]) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of the statements on {{ $labels.instance }} fail"

      - alert: DuckgresQueriesSlow
        expr: histogram_quantile(0.95, rate(duckgres_query_duration_seconds_bucket[5m])) > 5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "One statement in 20 on {{ $labels.instance }} takes over {{ $value | humanizeDuration }}"

      - alert: DuckgresNearConnectionLimit
        # 90% of the default of rate_limit.max_connections.
        expr: duckgres_connections_open > 900
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has {{ $value }} sessions"

      - alert: DuckgresAddressBanned
        expr: duckgres_rate_limited_ips > 0
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.instance }} has banned {{ $value }} addresses for failed logins"
