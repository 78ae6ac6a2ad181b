# The production mode: sessions run in worker processes, and a new release takes over without dropping a client.
mode: control-plane
data_dir: /var/lib/duckgres
socket_dir: /run/duckgres
handover_socket: /run/duckgres/handover.sock

tls:
  cert: /etc/duckgres/server.crt
  key: /etc/duckgres/server.key

min_workers: 2
max_workers: 8
memory_budget: 60%
handover_drain_timeout: 1h

users:
  etl: ${ETL_PASSWORD}
  bi: { password: "${BI_PASSWORD}", read_only: true }

databases:
  analytics:
    users: { etl: write, bi: read }
