# docker compose up                      the server on a DuckLake, with Prometheus
# docker compose --profile grafana up    and a dashboard
#
# Ports are bound to loopback because the passwords below are public. Set your own in a .env file.
name: duckgres

services:
  duckgres:
    build:
      context: .
      dockerfile: docker/Dockerfile
    init: true
    restart: unless-stopped
    # Longer than shutdown_timeout, so that the checkpoint after it is not cut short.
    stop_grace_period: 45s
    environment:
      DUCKGRES_CONFIG: /etc/duckgres/duckgres.yaml
      DUCKGRES_DUCKLAKE_METADATA_STORE: postgres:host=metadata port=5432 dbname=ducklake user=ducklake password=${METADATA_PASSWORD:-ducklake}
      DUCKGRES_DUCKLAKE_OBJECT_STORE: s3://ducklake/data/
      DUCKGRES_DUCKLAKE_S3_ENDPOINT: minio:9000
      DUCKGRES_DUCKLAKE_S3_ACCESS_KEY: ${MINIO_USER:-minioadmin}
      DUCKGRES_DUCKLAKE_S3_SECRET_KEY: ${MINIO_PASSWORD:-minioadmin}
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-postgres}
      ETL_PASSWORD: ${ETL_PASSWORD:-etl}
      BI_PASSWORD: ${BI_PASSWORD:-bi}
    ports:
      - 127.0.0.1:5432:5432
      - 127.0.0.1:9090:9090
    volumes:
      - duckgres:/var/lib/duckgres
      - ./docker/duckgres.yaml:/etc/duckgres/duckgres.yaml:ro
    depends_on:
      metadata: { condition: service_healthy }
      bucket: { condition: service_completed_successfully }

  metadata:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: ducklake
      POSTGRES_PASSWORD: ${METADATA_PASSWORD:-ducklake}
    volumes:
      - metadata:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it initializes, the image runs a server that listens on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=ducklake]
      interval: 2s
      retries: 30

  minio:
    image: &minio quay.io/minio/minio:RELEASE.2025-04-22T22-12-26Z
    restart: unless-stopped
    command: [server, /data, --console-address, ":9001"]
    environment: &minio-account
      MINIO_ROOT_USER: ${MINIO_USER:-minioadmin}
      MINIO_ROOT_PASSWORD: ${MINIO_PASSWORD:-minioadmin}
    ports:
      - 127.0.0.1:9000:9000
      - 127.0.0.1:9001:9001
    volumes:
      - minio:/data
    healthcheck:
      test: [CMD, mc, ready, local]
      interval: 2s
      retries: 30

  bucket:
    image: *minio
    environment: *minio-account
    entrypoint:
      - sh
      - -c
      - mc alias set lake http://minio:9000 "$$MINIO_ROOT_USER" "$$MINIO_ROOT_PASSWORD" && mc mb --ignore-existing lake/ducklake
    depends_on:
      minio: { condition: service_healthy }

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:9091:9090
    volumes:
      - prometheus:/prometheus
      - ./docker/prometheus:/etc/prometheus:ro

  grafana:
    image: grafana/grafana:11.1.0
    profiles: [grafana]
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:-admin}
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/duckgres.json
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./docker/grafana/datasource.yml:/etc/grafana/provisioning/datasources/prometheus.yml:ro
      - ./docker/grafana/provider.yml:/etc/grafana/provisioning/dashboards/duckgres.yml:ro
      - ./docker/grafana/dashboard.json:/etc/grafana/dashboards/duckgres.json:ro
    depends_on: [prometheus]

volumes:
  duckgres:
  metadata:
  minio:
  prometheus:
