// What can be checked of the deployment without a Docker engine.
import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parse, stringify } from "yaml";
import { extensionDirectory, freePort, RawClient, startPostgres, temporaryFolder } from "../../support/index.js";
import { Program } from "../../support/processes.js";
import { startS3 } from "../ducklake/s3.js";
import { execute, pythonEnvironment } from "../install.js";
import { buildImage, ROOT } from "./image.js";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const { services } = parse(read("docker-compose.yml").replace(/\$\{\w+:-(\w+)\}/g, "$1"));

test("the compose file fits its schema, binds to loopback, and mounts files that exist", async () => {
  const env = { ...process.env, ...(await pythonEnvironment("schema", ["check-jsonschema==0.39.0"])) };
  await execute(
    "python3",
    ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml"],
    { cwd: ROOT, env },
  );
  for (const { ports = [], volumes = [] } of Object.values(services)) {
    for (const port of ports) assert.match(port, /^127\.0\.0\.1:/);
    for (const volume of volumes)
      assert.ok(!volume.startsWith(".") || existsSync(join(ROOT, volume.split(":")[0])), volume);
  }
});

test("the image's commands build a server, which runs the compose file's topology as plain processes", async (t) => {
  const repository = await extensionDirectory("ducklake", "httpfs", "aws", "postgres_scanner", "sqlite_scanner");
  const [image, postgres, s3] = await Promise.all([
    buildImage({ DUCKGRES_EXTENSION_REPOSITORY: repository }),
    startPostgres(),
    startS3(/mc mb .*\/(\w+)$/.exec(services.bucket.entrypoint.at(-1))[1]),
  ]);
  t.after(() => Promise.all([postgres.stop(), s3.stop()]));
  assert.equal(image.user, "node");
  const { POSTGRES_USER, POSTGRES_PASSWORD } = services.metadata.environment;
  await postgres.createUser(POSTGRES_USER);
  await (await postgres.connect()).rows(`ALTER ROLE ${POSTGRES_USER} PASSWORD '${POSTGRES_PASSWORD}'`);

  const [port, metricsPort] = [await freePort(), await freePort()];
  const local = (text) =>
    text
      .replace("host=metadata port=5432", `host=127.0.0.1 port=${postgres.port}`)
      .replace("minio:9000", `127.0.0.1:${s3.port}`)
      .replace("duckgres:9090", `127.0.0.1:${metricsPort}`)
      .replace("/etc/duckgres/", join(ROOT, "docker/"));
  const env = {
    PATH: process.env.PATH,
    ...image.env,
    ...JSON.parse(local(JSON.stringify(services.duckgres.environment))),
    DUCKGRES_HOST: "127.0.0.1",
    DUCKGRES_PORT: String(port),
    DUCKGRES_METRICS_PORT: String(metricsPort),
    DUCKGRES_EXTENSION_REPOSITORY: temporaryFolder(),
    AWS_EC2_METADATA_DISABLED: "true",
  };
  const inImage = ([command, ...args]) => new Program(command, args, { cwd: image.cwd, env });
  assert.notEqual(await inImage(image.healthcheck).exited, 0);
  const server = inImage(image.entrypoint);
  t.after(() => server.stop());
  await server.until(() => server.output.includes('"listening"'), "it listened");
  await inImage(image.healthcheck).succeeded();

  await t.test("etl loads the sample, and bi reads it", async () => {
    const connect = (user) =>
      RawClient.connect({ host: "127.0.0.1", port, user, password: user, ssl: { rejectUnauthorized: false } });
    const [etl, bi] = await Promise.all([connect("etl"), connect("bi")]);
    await etl.rows(await inImage([...image.entrypoint, "seed"]).succeeded());
    assert.equal(await bi.value("SELECT count(*) FROM events WHERE properties ->> 'browser' = 'Safari'"), "4000");
    const revenue =
      "SELECT sum(quantity * price) FROM order_items JOIN orders ON id = order_id WHERE status = 'delivered'";
    assert.equal(await bi.value(revenue), "288725.40");
    assert.equal((await bi.query("DELETE FROM events")).error?.code, "42501");
    assert.ok((await s3.keys()).some((key) => key.startsWith("data/main/events/")));
    await Promise.all([etl.end(), bi.end()]);
  });

  await t.test("Prometheus scrapes every metric that the alerts and the dashboard use", async (t) => {
    const prometheus = await startPrometheus(parse(local(read("docker/prometheus/prometheus.yml"))));
    t.after(() => prometheus.program.stop("SIGKILL"));
    const query = async (expression) => (await prometheus.api(`query?query=${encodeURIComponent(expression)}`))?.result;
    await prometheus.program.until(async () => (await query('up{job="duckgres"} == 1'))?.length, "it scraped");
    const alerts = (await prometheus.api("rules")).groups.flatMap(({ rules }) => rules.map((rule) => rule.query));
    const panels = JSON.parse(read("docker/grafana/dashboard.json")).panels.flatMap(({ targets }) =>
      targets.map(({ expr }) => expr),
    );
    assert.ok(alerts.length > 0);
    for (const expression of [...alerts, ...panels]) {
      assert.ok(await query(expression), expression);
      for (const metric of expression.match(/duckgres_\w+/g) ?? []) assert.ok((await query(metric)).length, metric);
    }
  });

  assert.equal(await server.stop("SIGTERM"), 0);
});

async function startPrometheus(config) {
  const folder = temporaryFolder();
  const rules = config.rule_files.map((file) => join(ROOT, "docker/prometheus", file));
  writeFileSync(
    join(folder, "prometheus.yml"),
    stringify({ ...config, global: { scrape_interval: "1s" }, rule_files: rules }),
  );
  const address = `127.0.0.1:${await freePort()}`;
  return {
    program: new Program(
      "prometheus",
      ["--config.file=prometheus.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`],
      { cwd: folder },
    ),
    api: (path) =>
      fetch(`http://${address}/api/v1/${path}`)
        .then((answer) => answer.json())
        .then(
          ({ data }) => data,
          () => undefined,
        ),
  };
}
