import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { temporaryFolder, useServer, waitFor } from "../support/index.js";

test("logs reach stderr and every collector, and one that never answers holds nothing up", async (t) => {
  const received = new Map();
  const collector = createServer(async (request, response) => {
    const { authorization, "x-api-key": apiKey, "content-type": type } = request.headers;
    const key = [request.url, type, authorization, apiKey].filter(Boolean).join(" ");
    if (key.endsWith("stuck")) return;
    const body = await buffer(request);
    received.set(key, `${received.get(key) ?? ""}${body}`);
    response.end();
  });
  await once(collector.listen(0, "127.0.0.1"), "listening");
  t.after(() => collector.close().closeAllConnections());
  const url = `http://127.0.0.1:${collector.address().port}`;

  const { server } = await useServer(
    {
      login: false,
      env: {
        POSTHOG_HOST: url,
        POSTHOG_API_KEY: "main",
        ADDITIONAL_POSTHOG_API_KEYS: "extra, stuck",
        OTEL_EXPORTER_OTLP_ENDPOINT: url,
        OTEL_EXPORTER_OTLP_HEADERS: "x-api-key=standard",
        OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
        DUCKGRES_IDENTIFIER: "acme",
      },
    },
    t,
  );
  await assert.rejects(server.connect("mallory", { password: "hunter2" }), { code: "28P01" });
  await server.waitForLog(({ user }) => user === "mallory");
  await waitFor(() => [...received.values()].filter((body) => body.includes("mallory")).length === 3, "the export");
  assert.equal(await server.stop(), 0);

  assert.deepEqual([...received.keys()].sort(), [
    "/i/v1/logs application/x-protobuf Bearer extra",
    "/i/v1/logs application/x-protobuf Bearer main",
    "/v1/logs application/json standard",
  ]);
  for (const body of received.values()) {
    for (const text of ["duckgres-acme", "listening", "password authentication failed", "WARN"])
      assert.ok(body.includes(text), text);
    assert.ok(!body.includes("hunter2"));
  }
});

test("a collector that speaks gRPC gets the logs of a control plane and of its workers", async (t) => {
  let received = "";
  const collector = new grpc.Server();
  const asIs = (bytes) => bytes;
  const take = ({ request, metadata }, answer) => {
    received += `${metadata.get("x-api-key")} ${request}`;
    answer(null, Buffer.alloc(0));
  };
  collector.register("/opentelemetry.proto.collector.logs.v1.LogsService/Export", take, asIs, asIs, "unary");
  const port = await promisify(collector.bindAsync).call(
    collector,
    "127.0.0.1:0",
    grpc.ServerCredentials.createInsecure(),
  );
  t.after(() => collector.forceShutdown());

  const dir = temporaryFolder();
  mkdirSync(join(dir, "data"));
  writeFileSync(join(dir, "data/postgres.duckdb"), "not a database");
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${port}`,
    OTEL_EXPORTER_OTLP_HEADERS: "x-api-key=standard",
    OTEL_EXPORTER_OTLP_PROTOCOL: "grpc",
  };
  const { server } = await useServer({ login: false, dir, env, args: ["--mode", "control-plane"] }, t);
  await assert.rejects(server.connect());
  await waitFor(() => ["worker started", "cannot open the database"].every((text) => received.includes(text)), "both");
  assert.match(received, /^standard /);
});
