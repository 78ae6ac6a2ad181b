// Real psql and pgjdbc, each kept running, describe one table after another among 1,000.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { DEBIAN_DRIVER, javaCommand } from "../clients/pgjdbc/driver.js";

const CALLS = 50;
const TARGET = "0.25x";
const DONE = "done";

const definition = (number) => `CREATE TABLE bench_${number} (
  id bigint PRIMARY KEY, customer integer NOT NULL, email varchar(120), description text, amount numeric(12,2) DEFAULT 0,
  weight double precision, created_at timestamptz DEFAULT now(), shipped_on date, is_active boolean, details jsonb)`;

/** Starts a client that reads commands from its input. `ask` sends some, and waits for a line that says `done`. */
function converse([command, ...args], endpoint) {
  const { host, port, user, password, database } = endpoint.clientOptions();
  const env = { ...process.env, PGHOST: host, PGPORT: port, PGUSER: user, PGPASSWORD: password, PGDATABASE: database };
  const child = spawn(command, args, { env, stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(text) {
      child.stdin.write(text);
      for (let line = await lines.next(); line.value !== DONE; line = await lines.next()) {
        if (line.done) throw new Error(`${command} ended early`);
      }
    },
    end: () => once(child.stdin.end() && child, "exit"),
  };
}

export default async function catalog(bench) {
  const tables = Math.round(1000 * bench.scale);
  const numbers = Array.from({ length: tables }, (_, number) => number);
  await bench.onEach((client) => client.rows(numbers.map(definition).join(";")));
  await (await bench.postgres.connect()).rows("ANALYZE");

  const psql = ["psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1"];
  const jdbc = await javaCommand(DEBIAN_DRIVER, "Columns");
  const describe = (names) => `${names.map((name) => `\\d ${name}\n`).join("")}\\echo ${DONE}\n`;
  const getColumns = (names) => `${names.join(" ")}\n`;
  const next = (turn) => numbers.slice(0, CALLS).map((number) => `bench_${(turn * CALLS + number) % tables}`);
  const workloads = [
    ["\\d, the same table again", psql, () => describe(Array(CALLS).fill("bench_0")), CALLS],
    ["\\d, another table each time", psql, (turn) => describe(next(turn)), CALLS],
    ["JDBC getColumns, another table each time", jdbc, (turn) => getColumns(next(turn)), CALLS],
    ["JDBC getColumns, all tables", jdbc, () => getColumns(["%"]), 1],
  ];
  for (const [title, command, script, count] of workloads) {
    const clients = [...bench.endpoints].map(([name, endpoint]) => ({ name, turn: 0, ...converse(command, endpoint) }));
    const works = clients.map((client) => [client.name, () => client.ask(script(client.turn++))]);
    for (const [, work] of works) await work();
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
    [...bench.endpoints].map(([name, endpoint]) => [name, () => inNewSession(endpoint)]),
  );
  await bench.onEach((client) => client.rows(`DROP TABLE ${numbers.map((number) => `bench_${number}`).join(", ")}`));
}
