# A loader writes to a shared database, and a BI tool reads it.
data_dir: /var/lib/duckgres

tls:
  cert: /etc/duckgres/server.crt
  key: /etc/duckgres/server.key

# Each password may also be a verifier from `duckgres hash-password`.
users:
  admin: { password: "${ADMIN_PASSWORD}", superuser: true }
  etl: { password: "${ETL_PASSWORD}", allowed_paths: [/srv/drop/] }
  bi: { password: "${BI_PASSWORD}", read_only: true }

databases:
  analytics:
    users: { etl: write, bi: read }
