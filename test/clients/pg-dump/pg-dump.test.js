import assert from "node:assert/strict";
import { test } from "node:test";
import { assertSameLines, connectionEnvironment, load, psql, startBoth } from "../compare.js";
import { execute } from "../install.js";

const servers = startBoth(["source", "to_duckgres", "to_postgres", "by_inserts", "by_archive"]);
const environment = (server, user) => connectionEnvironment(servers[server], user);

/** Each dump has a random key in its `\restrict` lines. */
async function dump(server, user, ...flags) {
  const text = await execute("pg_dump", flags, { env: environment(server, user) });
  return text.replace(/^(\\(un)?restrict|-- Dumped from) .*\n/gm, "");
}

/** A view keeps the text that it was given here, and PostgreSQL prints its own. */
const withoutViewBodies = (text) => text.replace(/^(CREATE (?:MATERIALIZED )?VIEW \S+ AS)\n[^;]*;/gm, "$1");

async function restore(server, user, script) {
  const output = await psql(script, environment(server, user));
  assert.deepEqual(output.match(/^.*(ERROR|WARNING): .*/gm), null);
}

let original;

test("a dump reads as PostgreSQL's does", async () => {
  for (const server of Object.values(servers)) await load(server, "source", "shop", "warehouse");
  original = await dump("postgres", "source", "--no-owner");
  const [ours, theirs] = [await dump("duckgres", "source"), await dump("postgres", "source")];
  assertSameLines(withoutViewBodies(ours), withoutViewBodies(theirs));
});

test("this server's dump restores on PostgreSQL", async () => {
  await restore("postgres", "to_postgres", await dump("duckgres", "source", "--no-owner"));
  assertSameLines(await dump("postgres", "to_postgres", "--no-owner"), original);
});

test("this server's dump with --inserts restores on PostgreSQL", async () => {
  await restore("postgres", "by_inserts", await dump("duckgres", "source", "--no-owner", "--inserts"));
  assertSameLines(await dump("postgres", "by_inserts", "--no-owner"), original);
});

test("PostgreSQL's dump restores here", async () => {
  const script = await dump("postgres", "source");
  await restore("duckgres", "to_duckgres", script.replaceAll("OWNER TO source", "OWNER TO to_duckgres"));
  assertSameLines(withoutViewBodies(await dump("duckgres", "to_duckgres", "--no-owner")), withoutViewBodies(original));
});

test("pg_restore loads PostgreSQL's archive here, over an earlier copy", async () => {
  const archive = `${servers.duckgres.dir}/source.dump`;
  await dump("postgres", "source", "--format=custom", `--file=${archive}`);
  const env = environment("duckgres", "by_archive");
  const flags = ["--no-owner", "--single-transaction", "--dbname=by_archive"];
  await execute("pg_restore", [...flags, archive], { env });
  await execute("pg_restore", [...flags, "--clean", archive], { env });
  assertSameLines(withoutViewBodies(await dump("duckgres", "by_archive", "--no-owner")), withoutViewBodies(original));
});
