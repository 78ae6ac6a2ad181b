# The server of docker-compose.yml. Its environment names the lake, which all three users share.
users:
  postgres: { password: "${POSTGRES_PASSWORD}", superuser: true }
  etl: { password: "${ETL_PASSWORD}" }
  bi: { password: "${BI_PASSWORD}", read_only: true }
