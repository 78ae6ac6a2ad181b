import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { serialize } from "pg-protocol";
import { builtinType } from "../../dist/types/index.js";
import { useServer, waitFor } from "../support/index.js";
import { decimal, inputOf, text } from "../types/arbitraries.js";
import { play, SCENARIOS, SETUP } from "./scenarios.js";

const { server, client } = await useServer({ setup: SETUP });

const seed = 15;
const { copyData, copyDone, copyFail, query } = serialize;
const numbered = (count) => Array.from({ length: count }, (_, index) => `${index + 1}\tnote ${index + 1}\n`).join("");

async function copyIn(sql, data) {
  const { tag, error } = await client.query(sql, data);
  assert.ifError(error);
  return tag;
}

async function copyOut(sql) {
  const { copied, error } = await client.query(sql);
  assert.ifError(error);
  return copied;
}

test("statements and data give what PostgreSQL gave", async () => {
  const recorded = JSON.parse(readFileSync(new URL("scenarios.recorded.json", import.meta.url), "utf8"));
  assert.equal(recorded.length, SCENARIOS.length);
  for (const [index, scenario] of SCENARIOS.entries()) assert.deepEqual(await play(client, scenario), recorded[index]);
});

test("data is read as its type's input function reads it, and survives every format", async () => {
  const names =
    "bool int2 int4 int8 float4 float8 date time timestamp timestamptz interval uuid bytea jsonb _text _int4".split(
      " ",
    );
  const columns = [
    ...names.map((name) => [name, inputOf(builtinType(name))]),
    ["numeric(4,1)", decimal(2, 3)],
    ["numeric(12,2)", decimal(9, 3)],
    ["numeric(30,20)", decimal(9, 9)],
    ["numeric", decimal(15, 9)],
    ["timestamp(2)", inputOf(builtinType("timestamp"))],
    ["text", text],
  ];
  const rows = fc.sample(fc.tuple(...columns.map(([, input]) => fc.option(input))), { seed, numRuns: 60 });
  const quoted = (mark, missing) => (value) =>
    value === null ? missing : mark + value.replaceAll(mark, mark + mark) + mark;
  await client.rows(
    `SET TimeZone = 'America/St_Johns'; CREATE TABLE every (${columns.map(([type], index) => `c${index} ${type}`)})`,
  );
  await client.rows(`INSERT INTO every VALUES ${rows.map((row) => `(${row.map(quoted("'", "NULL"))})`)}`);
  const expected = await client.rows("TABLE every");
  const sources = [["csv", rows.map((row) => `${row.map(quoted('"', ""))}\n`).join("")]];
  for (const format of ["text", "csv", "binary"])
    sources.push([format, await copyOut(`COPY every TO STDOUT (FORMAT ${format})`)]);
  for (const [format, data] of sources) {
    await client.rows("DELETE FROM every");
    await copyIn(`COPY every FROM STDIN (FORMAT ${format})`, data);
    assert.deepEqual(await client.rows("TABLE every"), expected, format);
  }
  await client.rows("RESET TimeZone");
});

test("DuckDB's own types and queries go through COPY", async () => {
  await client.rows(`CREATE TABLE native AS FROM range(2) t(i) SELECT ${2n ** 127n - 1n}::HUGEINT AS h, {a: i, b: ['x']} AS s,
    '2024-02-29 01:02:03.123456789'::TIMESTAMP_NS AS t, [i]::UTINYINT[] AS u, MAP {'k': i} AS m, [[i], []] AS l`);
  const rows = await client.rows("TABLE native");
  await copyIn("COPY native FROM STDIN CSV", await copyOut("COPY (FROM native) TO STDOUT CSV"));
  assert.deepEqual(await client.rows("TABLE native"), [...rows, ...rows]);
  assert.equal((await client.query("COPY native TO STDOUT (FORMAT json)")).error.code, "42601");
  assert.equal((await client.query("COPY native TO PROGRAM 'true'")).error.code, "0A000");
});

test("a byte-order mark is skipped, and UTF-16 is named", async () => {
  await client.rows("DELETE FROM pair");
  await copyIn("COPY pair FROM STDIN (FORMAT csv, HEADER match)", "\ufeffid,note\n1,a\n");
  assert.deepEqual(await client.rows("TABLE pair"), [["1", "a"]]);
  for (const data of ["\ufeff1,a\n", "1,a\n"].map((each) => Buffer.from(each, "utf16le"))) {
    for (const bytes of [data, Buffer.from(data).swap16()]) {
      const { error } = await client.query("COPY pair FROM STDIN CSV", bytes);
      assert.deepEqual(
        [error.code, error.message],
        ["22021", "COPY data is encoded in UTF-16, which is not supported"],
      );
    }
  }
});

test("several batches and a long row arrive whole, in the extended protocol too", async () => {
  await client.rows("DELETE FROM pair");
  const data = `${numbered(130_000)}0\t${"é\\n".repeat(1_000_000)}\n`;
  const { parse, bind, execute, sync } = serialize;
  client.send(
    parse({ text: "COPY pair FROM STDIN" }),
    bind(),
    execute(),
    sync(),
    copyData(Buffer.from(data)),
    copyDone(),
    sync(),
  );
  assert.equal((await client.until()).at(-2).text, "COPY 130001");
  assert.ok((await copyOut("COPY pair TO STDOUT")).equals(Buffer.from(data)));
});

test("a reader that is behind gets its own rows, while another's pass through the same buffers", async () => {
  const lines = (letter) => `COPY (SELECT repeat('${letter}', 249) FROM generate_series(1, 40000)) TO STDOUT`;
  const slow = await server.connect();
  const answer = slow.query(lines("a"));
  slow.socket.pause();
  assert.ok((await copyOut(lines("b"))).equals(Buffer.alloc(10_000_000, `${"b".repeat(249)}\n`)));
  slow.socket.resume();
  assert.ok((await answer).copied.equals(Buffer.alloc(10_000_000, `${"a".repeat(249)}\n`)));
  await slow.end();
});

test("a failed check names the line of the first row that fails any", async () => {
  await client.rows("CREATE TABLE checked (id int CHECK (id > 0), note text CHECK (note <> 'bad'))");
  const failure = async (sql, data) => {
    const { constraint, where } = (await client.query(sql, data)).error;
    return [constraint, where];
  };
  const csv = `id,note\n1,"two\nlines"\n${"2,a\n".repeat(3000)}3,bad\n-4,a\n5,"a\nb"\n`;
  const sql = "COPY checked FROM STDIN (FORMAT csv, HEADER)";
  assert.deepEqual(await failure(`INSERT INTO checked VALUES (1); ${sql}`, csv), [
    "checked_note_check",
    "COPY checked, line 3004",
  ]);
  assert.deepEqual(await failure(`${sql} WHERE id <> 3`, csv), ["checked_id_check", undefined]);
});

test("a late bad row, CopyFail and a dropped client load nothing and leave no file", async () => {
  await client.rows("CREATE TABLE keyed (id int PRIMARY KEY, note text)");
  const files = () => readdirSync(server.dataDir, { recursive: true }).filter((name) => !name.endsWith(".wal"));
  const before = files();
  const data = numbered(130_000);
  const placeOf = async (last) => (await client.query("COPY keyed FROM STDIN", data + last)).error.where;
  assert.equal(await placeOf("x\ta\n"), 'COPY keyed, line 130001, column id: "x"');
  assert.equal(await placeOf("7\ta\n"), "COPY keyed, line 130001");

  client.send(query("COPY keyed FROM STDIN"), copyData(Buffer.from(data)), copyFail("changed my mind"));
  assert.equal((await client.until()).at(-2).code, "57014");
  const leaving = await server.connect();
  leaving.send(query("COPY keyed FROM STDIN"), copyData(Buffer.from(data)));
  await leaving.until("G");
  leaving.destroy();
  await waitFor(async () => (await client.value("SELECT count(*) FROM pg_stat_activity")) === "1", "the session's end");
  assert.deepEqual([await client.rows("TABLE keyed"), files()], [[], before]);
});
