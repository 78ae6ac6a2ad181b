// Real psql and pgjdbc, each kept running, describe one table after another among 1,000, plain and in lakes.
import { DEBIAN_DRIVER, javaCommand } from "../clients/pgjdbc/driver.js";
import { extensionDirectory, startServer } from "../support/index.js";
import { converse, DONE } from "./converse.js";

const BATCH = 1000;
const CALLS = 50;
const TARGET = "0.25x";

const definition = (number) => `CREATE TABLE bench_${number} (
  id bigint PRIMARY KEY, customer integer NOT NULL, email varchar(120), description text, amount numeric(12,2) DEFAULT 0,
  weight double precision, created_at timestamptz DEFAULT now(), shipped_on date, is_active boolean, details jsonb)`;

/** A server for each kind of lake. The shared one keeps its metadata in the benchmark's PostgreSQL. */
async function startLakes({ postgres }) {
  const extension_directory = await extensionDirectory("ducklake", "postgres_scanner");
  await (await postgres.connect()).rows("CREATE DATABASE lake");
  const { host, port, user, password } = postgres.clientOptions();
  const stores = {
    "local lake": "local",
    "lake on PostgreSQL": `postgres:host=${host} port=${port} dbname=lake user=${user} password=${password}`,
  };
  const start = async ([name, metadata_store]) => {
    return [name, await startServer({ config: { extension_directory, ducklake: { metadata_store } } })];
  };
  return Promise.all(Object.entries(stores).map(start));
}

export default async function catalog(bench) {
  const lakes = await startLakes(bench);
  try {
    await measure(bench, [...bench.endpoints, ...lakes]);
  } finally {
    await Promise.all(lakes.map(([, server]) => server.stop()));
  }
}

async function measure(bench, endpoints) {
  const tables = Math.round(1000 * bench.scale);
  const numbers = Array.from({ length: tables }, (_, number) => number);
  const owners = new Map(await Promise.all(endpoints.map(async ([name, each]) => [name, await each.connect()])));
  // PostgreSQL has too few locks for many more tables in one transaction.
  const inBatches = async (client, sql) => {
    for (let start = 0; start < tables; start += BATCH) await client.rows(sql(numbers.slice(start, start + BATCH)));
  };
  await Promise.all([...owners.values()].map((owner) => inBatches(owner, (some) => some.map(definition).join(";"))));
  await (await bench.postgres.connect()).rows("ANALYZE");

  const psql = ["psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1"];
  const jdbc = await javaCommand(DEBIAN_DRIVER, "Columns");
  const script = (lines) => `${lines.join("\n")}\n\\echo ${DONE}\n`;
  const describe = (names) => script(names.map((name) => `\\d ${name}`));
  const getColumns = (names) => `${names.join(" ")}\n`;
  const standard = (names) =>
    script(names.map((name) => `SELECT * FROM information_schema.columns WHERE table_name = '${name}';`));
  const next = (turn) => numbers.slice(0, CALLS).map((number) => `bench_${(turn * CALLS + number) % tables}`);
  // Any DDL drops the answers that the server keeps.
  const changeSchema = (name) => owners.get(name).rows(`COMMENT ON TABLE bench_0 IS '${performance.now()}'`);
  const workloads = [
    ["\\d, another table each time", psql, (turn) => describe(next(turn)), CALLS],
    ["\\d, the same table again", psql, () => describe(Array(CALLS).fill("bench_0")), CALLS],
    ["\\d, the first after DDL", psql, () => describe(["bench_0"]), 1, changeSchema],
    ["\\dt, the first after DDL", psql, () => script(["\\dt"]), 1, changeSchema],
    ["information_schema.columns, another table each time", psql, (turn) => standard(next(turn)), CALLS],
    ["JDBC getColumns, another table each time", jdbc, (turn) => getColumns(next(turn)), CALLS],
    ["JDBC getColumns, all tables, after DDL", jdbc, () => getColumns(["%"]), 1, changeSchema],
  ];
  for (const [title, command, input, count, before] of workloads) {
    const clients = endpoints.map(([name, endpoint]) => ({ name, turn: 0, ...converse(command, endpoint) }));
    const works = clients.map((client) => [
      client.name,
      { before: () => before?.(client.name), run: () => client.ask(input(client.turn++)) },
    ]);
    for (const [, { run }] of works) await run();
    await bench.compare(`${title}, of ${tables}`, { count, unit: "calls", target: TARGET }, works);
    await Promise.all(clients.map((client) => client.end()));
  }

  const inNewSession = async (endpoint) => {
    const client = converse(psql, endpoint);
    await client.ask(describe(["bench_0"]));
    await client.end();
  };
  await bench.compare(
    `\\d in a new psql, of ${tables}`,
    { count: 1, unit: "calls", target: TARGET },
    endpoints.map(([name, endpoint]) => [name, () => inNewSession(endpoint)]),
  );
  const drop = (some) => `DROP TABLE ${some.map((number) => `bench_${number}`).join(", ")}`;
  await bench.onEach((client) => inBatches(client, drop));
}
