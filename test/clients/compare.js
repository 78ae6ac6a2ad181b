// A client's suite is a program that prints what it sees. It must print the same here as on PostgreSQL.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { runSetup } from "../support/cases.js";
import { startPostgres, startServer } from "../support/index.js";
import { execute, pythonEnvironment } from "./install.js";

const PASSWORD = "postgres";
const MAX_SHOWN = 25;

/** The list that every client runs: one query a line. */
const QUERIES = fileURLToPath(new URL("queries.sql", import.meta.url));

export const sharedQueries = () => readFileSync(QUERIES, "utf8").match(/^(?!--).+/gm);

/** What psql prints for a script, with the errors among it. */
export function psql(input, env, ...flags) {
  return execute("sh", ["-c", 'exec psql --no-psqlrc "$@" 2>&1', "psql", ...flags], { env, input });
}

export const beside = (meta, name) => fileURLToPath(new URL(name, meta.url));

/** Both servers, for the tests of one file. Each user has a database of its own name. */
export function startBoth(users) {
  const servers = {};
  before(async () => {
    const config = { users: Object.fromEntries(users.map((user) => [user, PASSWORD])) };
    [servers.postgres, servers.duckgres] = await Promise.all([startPostgres({ tls: true }), startServer({ config })]);
    for (const user of users) await servers.postgres.createUser(user);
  });
  after(() => Promise.all(Object.values(servers).map((server) => server.stop())));
  return servers;
}

/** Runs the named files of test/cases/*.setup. */
export async function load(server, user, ...setups) {
  const client = await server.connect(user);
  for (const setup of setups) await runSetup(client, setup);
  await client.end();
}

/** libpq's variables, which the programs for the other drivers read too. */
export function connectionEnvironment(server, user) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(PG|NODE_TEST)/.test(name));
  return {
    ...Object.fromEntries(inherited),
    PGHOST: "127.0.0.1",
    PGPORT: String(server.port),
    PGUSER: user,
    PGDATABASE: user,
    PGPASSWORD: PASSWORD,
    PGSSLMODE: "require",
    LC_ALL: "C.UTF-8",
    TZ: "UTC",
    QUERIES,
  };
}

export function assertSameLines(actual, expected) {
  if (actual === expected) return;
  const [ours, theirs] = [actual.split("\n"), expected.split("\n")];
  const only = (lines, others, mark) => {
    const unmatched = [...others];
    return lines
      .filter((line) => !unmatched.includes(line) || !unmatched.splice(unmatched.indexOf(line), 1))
      .slice(0, MAX_SHOWN)
      .map((line) => `${mark} ${line.slice(0, 700)}`);
  };
  const differing = [...only(theirs, ours, "postgres:"), ...only(ours, theirs, "duckgres:")];
  const first = theirs.findIndex((line, index) => line !== ours[index]);
  assert.fail(differing.join("\n") || `the order differs from: ${theirs[first]}`);
}

/**
 * One test for each suite. `suites[name](env, server, both)` gives the text to compare, from a new database that holds the
 * shop, and for a suite that reads the catalog also the warehouse. A line that starts with FAILED is a failed step.
 */
export function compareSuites(suites) {
  const userOf = (name) => `suite_${name.replace(/\W/g, "_").toLowerCase()}`;
  const servers = startBoth(Object.keys(suites).map(userOf));
  for (const [name, suite] of Object.entries(suites)) {
    test(name, async () => {
      const play = async (server) => {
        await load(server, userOf(name), "shop", ...(name.includes("catalog") ? ["warehouse"] : []));
        return suite(connectionEnvironment(server, userOf(name)), server, servers);
      };
      const expected = await play(servers.postgres);
      assert.notEqual(expected.trim(), "", "the suite printed nothing");
      assert.deepEqual(expected.match(/^FAILED.*/gm), null, "a step fails on PostgreSQL itself");
      assertSameLines(await play(servers.duckgres), expected);
    });
  }
}

/** Suites of a program that takes the suite's name as its last argument. `install` gives `{ command, env }`, once. */
export function programSuites(names, install) {
  let installed;
  const suite = (name) => async (env) => {
    installed ??= install();
    const { command, env: more } = await installed;
    return execute(command[0], [...command.slice(1), name], { env: { ...env, ...more } });
  };
  return Object.fromEntries(names.map((name) => [name, suite(name)]));
}

export function pythonSuites(names, script, packageName, requirements) {
  return programSuites(names, async () => ({
    command: ["python3", script],
    env: await pythonEnvironment(packageName, requirements),
  }));
}
