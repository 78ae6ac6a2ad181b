apiVersion: 1
providers:
  - { name: duckgres, type: file, options: { path: /etc/grafana/dashboards } }
