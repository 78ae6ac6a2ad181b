import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { split } from "../../dist/sql/parse/split.js";
import { useServer } from "../support/index.js";

const { client } = await useServer();

const failure = async (sql) => {
  const { code, position } = (await client.query(sql)).error;
  return [code, Number(position)];
};

test("a message is cut only at semicolons outside strings, names, comments and brackets", () => {
  const part = fc.constantFrom(
    "x",
    "';'",
    "E'\\';'",
    '";"',
    "$a$;$a$",
    "/* ; /* ; */ */ y",
    "z -- ;\n1",
    "(;)",
    "'é😀'",
  );
  const statement = fc.array(part, { minLength: 1 }).map((parts) => `select ${parts.join(" ")}`);
  const property = fc.property(fc.array(statement), (statements) => {
    assert.deepEqual(
      split(statements.join("; ;\n")).map(({ text }) => text),
      statements,
    );
  });
  fc.assert(property, { seed: 7 });
});

test("an error's position counts the characters of the whole message", async () => {
  assert.deepEqual(await failure("select '😀é'; select '😀', nope"), ["42703", 26]);
  assert.deepEqual(await failure("select '😀é'; select 1 +;"), ["42601", 24]);
  assert.deepEqual(await failure("select 1 + 'x'"), ["22P02", 12]);
});

test("SQL that nests too deep is refused, and the session goes on", async () => {
  const deep = [
    `select ${"(".repeat(5000)}1${")".repeat(5000)}`,
    `select 1${" + 1".repeat(5000)}`,
    `select 1${"+1".repeat(200_000)}`,
    `select ${"not ".repeat(20_000)}true`,
    `select 1${" union all select 1".repeat(2000)}`,
  ];
  for (const sql of deep) {
    assert.equal((await client.query(sql)).error.code, "54001");
    assert.equal(await client.value("select 1"), "1");
  }
});

test("long chains below the limit run", async () => {
  assert.equal(await client.value(`select 0${" + 1".repeat(300)}`), "300");
  assert.equal(await client.value(`select count(*) from (select 1${" union all select 1".repeat(499)}) s`), "500");
});

test("a long statement has the same meaning and errors as a short one", async () => {
  await client.rows(
    "create type size as enum ('s', 'm'); create table wide (id serial primary key, n int, label varchar(8), s size)",
  );
  const rows = Array.from({ length: 3000 }, (_, n) => `(${n} / 2, 'row ${n}', 'm')`).join(", ");
  const insert = `insert into wide (n, label, s) values ${rows}`;
  assert.equal((await client.query(insert)).tag, "INSERT 0 3000");
  assert.deepEqual(await client.rows("select max(id), max(n), min(s) from wide"), [["3000", "1499", "m"]]);
  assert.deepEqual(await failure(`${insert}, (nope, '', 's')`), ["42703", insert.length + 4]);
  assert.deepEqual(await failure(`${insert} 1`), ["42601", insert.length + 2]);

  const padding = ` /* ${"x".repeat(60_000)} */ `;
  assert.deepEqual(await client.rows(`select ${padding} $1 / 2, 'wide'::regclass, strftime(now(), 'x')`, ["7"]), [
    ["3", "wide", "x"],
  ]);
  assert.equal((await client.query(`select 1; ${padding} drop table wide`)).tag, "DROP TABLE");
});
