import { inspect } from "node:util";
import pg from "pg";
import { compareSuites, sharedQueries } from "../compare.js";

const show = (value) => inspect(value, { depth: null, breakLength: Infinity, compact: true });
const failure = ({ code, message }) => ({ code, message });

/** Prints what `steps` yields, given a pool of connections. */
function suite(steps) {
  return async (env, server) => {
    const pool = new pg.Pool({ ...server.clientOptions(env.PGUSER), max: 4 });
    const lines = [];
    try {
      for await (const value of steps(pool)) lines.push(show(value));
    } finally {
      await pool.end();
    }
    return lines.join("\n");
  };
}

async function* queries(pool) {
  for (const text of sharedQueries()) {
    yield (await pool.query(text)).rows;
    const { rows, fields } = await pool.query({ text, queryMode: "extended" });
    yield [rows, fields.map(({ name, columnID, dataTypeModifier }) => [name, columnID, dataTypeModifier])];
  }
}

async function* features(pool) {
  const text = "select id, $2::bytea as bytes, $3::jsonb as json from customers where id = any ($1) and joined < $4";
  for (const id of [1, 2]) {
    const values = [[id], Buffer.from([0, id]), { id }, new Date("2025-01-01")];
    yield (await pool.query({ name: "lookup", text, values })).rows;
  }

  const results = await pool.query("create table hits (n int); insert into hits values (0); select * from hits");
  yield results.map(({ command, rowCount }) => [command, rowCount]);
  await Promise.all(Array.from({ length: 20 }, () => pool.query("update hits set n = n + 1")));
  yield (await pool.query("select n from hits")).rows;

  yield (await pool.query({ text: "select generate_series(1, 25) as n", rows: 10 })).rows.length;

  const client = await pool.connect();
  try {
    await client.query("begin");
    await client.query("delete from hits");
    yield await client.query("select 1 / $1", [0]).catch(failure);
    yield await client.query("select 1").catch(failure);
    yield (await client.query("commit")).command;
    yield (await client.query("select n from hits")).rows;
  } finally {
    client.release();
  }
}

compareSuites({ queries: suite(queries), features: suite(features) });
