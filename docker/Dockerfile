# Build from the repository's root: docker build -f docker/Dockerfile -t duckgres .

FROM node:22-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund
COPY bin bin
COPY catalog catalog
COPY config config
# A mirror of DuckDB's extensions, for builds that cannot reach its download site.
ARG DUCKGRES_EXTENSION_REPOSITORY=https://extensions.duckdb.org
RUN node bin/duckgres.cjs extensions install ducklake httpfs aws postgres_scanner sqlite_scanner \
    --extension-directory /app/extensions
RUN rm -r src && mkdir -p /var/lib/duckgres

FROM node:22-bookworm-slim
# The slim image has no root certificates, which HTTPS to S3 needs.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
COPY --from=build /app /app
COPY --from=build --chown=node:node /var/lib/duckgres /var/lib/duckgres
ENV DUCKGRES_HOST=0.0.0.0 \
    DUCKGRES_EXTENSION_DIRECTORY=/app/extensions
USER node
# Databases go to data/ in here, and the self-signed certificate to certs/.
WORKDIR /var/lib/duckgres
VOLUME /var/lib/duckgres
EXPOSE 5432 9090
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.DUCKGRES_METRICS_PORT ?? 9090}/health`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
# With no shell in between, the server itself gets Docker's signals.
ENTRYPOINT ["node", "/app/bin/duckgres.cjs"]
