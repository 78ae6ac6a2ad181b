// DuckDB's own DDL and writes, beside tables that were made in PostgreSQL's syntax.
import assert from "node:assert/strict";
import { test } from "node:test";
import { useServer } from "../support/index.js";
import { codeOf, column } from "./helpers.js";

const { server } = await useServer({
  login: false,
  config: {
    users: { ann: "secret", raw: "secret" },
    passthrough_users: ["raw"],
    databases: { both: { users: { ann: "write", raw: "write" } } },
  },
});
const [ann, raw] = await Promise.all(["ann", "raw"].map((user) => server.connect(user, { database: "both" })));

test("DuckDB's types and generated columns work, and PostgreSQL's ALTER keeps them", async () => {
  await ann.rows(`
    CREATE TABLE wide (big HUGEINT, small UTINYINT);
    CREATE TABLE shaped (Id INT, Point STRUCT(x INT), Twice INT AS (Id * 2), Name VARCHAR COLLATE nocase, CHECK (Id > 0));
    INSERT INTO wide VALUES (170141183460469231731687303715884105727, 255);
    INSERT INTO shaped (Id, Point, Name) VALUES (1, {'x': 5}, 'Ann');
    ALTER TABLE shaped ADD PRIMARY KEY (id);
    ALTER TABLE wide ADD UNIQUE (big)`);
  assert.deepEqual(await ann.rows("TABLE wide"), [["170141183460469231731687303715884105727", "255"]]);
  assert.deepEqual(await ann.rows("FROM shaped SELECT Point.x, Twice WHERE Name = 'ANN'"), [["5", "2"]]);
  const { error } = await ann.query("INSERT INTO shaped BY NAME SELECT -1 AS id");
  assert.deepEqual([error.code, error.constraint], ["23514", "shaped_Id_check"]);
});

test("a table with one of DuckDB's named types or collations is DuckDB's to make", async () => {
  await ann.rows("CREATE TYPE spot AS STRUCT(x INT)");
  await ann.rows("CREATE TABLE spots (place spot); CREATE TABLE words (word text COLLATE nocase)");
  await ann.rows("INSERT INTO spots VALUES ({'x': 1}); INSERT INTO words VALUES ('Ann')");
  assert.deepEqual(await ann.rows("FROM spots, words SELECT place.x WHERE word = 'ANN'"), [["1"]]);
});

test("writes in DuckDB's syntax get serial values, generated columns, lengths, checks and foreign keys", async () => {
  await ann.rows(`
    CREATE TABLE owners (id serial PRIMARY KEY, name varchar(3) CHECK (name <> 'bad'), size int GENERATED ALWAYS AS (length(name)) STORED CHECK (size > 1));
    CREATE TABLE pets (owner int REFERENCES owners ON DELETE CASCADE)`);
  await ann.rows("INSERT INTO owners BY NAME SELECT 'ann' AS name");
  await raw.rows("INSERT INTO owners (name) VALUES ('bo'); INSERT INTO pets VALUES (1), (2)");
  assert.deepEqual(await ann.rows("TABLE owners ORDER BY id"), [
    ["1", "ann", "3"],
    ["2", "bo", "2"],
  ]);
  const refused = {
    "INSERT INTO owners (name) VALUES ('long')": "22001",
    "UPDATE owners SET name = 'bad'": "23514",
    "UPDATE owners SET name = 'x'": "23514",
    "INSERT INTO main.pets VALUES (9)": "23503",
    "UPDATE owners SET id = 7 WHERE id = 1": "23503",
  };
  for (const [sql, code] of Object.entries(refused)) assert.equal(await codeOf(raw, sql), code, sql);
  await raw.rows("DELETE FROM owners WHERE id = 1");
  assert.deepEqual(await column(ann, "TABLE pets"), ["2"]);
  assert.equal((await ann.query("COPY pets FROM STDIN", "2\n8\n")).error.constraint, "pets_owner_fkey");
});

test("a passthrough user's renames keep OIDs and constraints, and its replacement drops them", async () => {
  await ann.rows("CREATE TABLE before (code varchar(2) CHECK (code <> 'no'))");
  const oid = await ann.value("SELECT 'before'::regclass::oid");
  await ann.rows("CREATE VIEW counted AS SELECT count(*) FROM before");
  await raw.rows("ALTER TABLE before RENAME TO later; ALTER TABLE later RENAME code TO mark");
  assert.equal(await ann.value("TABLE counted"), "0");
  assert.equal(await ann.value("SELECT 'later'::regclass::oid"), oid);
  assert.equal(await codeOf(ann, "INSERT INTO later (mark) VALUES ('no')"), "23514");
  assert.equal(await codeOf(raw, "DELETE FROM later; ALTER TABLE later RENAME TO last"), "0A000");
  await raw.rows("CREATE OR REPLACE TABLE later (mark VARCHAR)");
  await ann.rows("INSERT INTO later VALUES ('no'), ('longer')");
});

test("DuckDB's sequences, enums, macros, indexes and foreign keys are known, and can be dropped", async () => {
  assert.equal(await codeOf(raw, "CREATE SCHEMA made; CREATE TYPE made.size AS ENUM ('s')"), "0A000");
  await raw.rows("CREATE SCHEMA made");
  await raw.rows(`
    CREATE TYPE made.size AS ENUM ('s', 'm'); CREATE SEQUENCE made.counter START 5;
    CREATE MACRO made.twice(n) AS n * 2;
    CREATE TABLE made.top (id INT PRIMARY KEY DEFAULT nextval('made.counter'), size made.size);
    CREATE TABLE made.under (top INT REFERENCES made.top (id)); CREATE INDEX by_top ON made.under (top);
    CREATE VIEW made.seen AS FROM made.top`);
  assert.deepEqual(await ann.rows("INSERT INTO made.top (size) VALUES ('m') RETURNING id, made.twice(id)"), [
    ["5", "10"],
  ]);
  assert.equal(await ann.value("SELECT nextval('made.counter')"), "6");
  assert.equal(await ann.value("SELECT pg_typeof(size) FROM made.top"), "made.size");
  assert.equal(await codeOf(ann, "DROP TABLE made.top"), "2BP01");
  await ann.rows("DROP INDEX made.by_top; DROP FUNCTION made.twice; DROP SCHEMA made CASCADE");
  assert.deepEqual(await raw.rows("FROM duckdb_schemas() WHERE schema_name = 'made'"), []);
});

test("what cannot work is refused with a hint, and what has no effect warns", async () => {
  await ann.rows("CREATE TABLE plain (a int)");
  for (const sql of [
    "CREATE TRIGGER t AFTER INSERT ON plain EXECUTE FUNCTION f()",
    "CREATE FUNCTION f() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 1; END'",
    "CREATE FUNCTION f() RETURNS int LANGUAGE sql SET timezone = 'UTC' AS 'SELECT 1'",
    "ALTER TABLE plain ENABLE ROW LEVEL SECURITY",
    "CREATE TABLE parts (a int) PARTITION BY RANGE (a)",
    "CREATE ROLE reader",
    "CREATE EXTENSION postgis",
  ]) {
    const { error } = await ann.query(sql);
    assert.deepEqual([error?.code, typeof error?.hint], ["0A000", "string"], sql);
  }
  for (const sql of [
    "GRANT SELECT ON plain TO raw",
    "ALTER TABLE plain OWNER TO raw",
    "ALTER TABLE plain ADD UNIQUE (a) DEFERRABLE",
    'ALTER TABLE plain ADD COLUMN b text COLLATE "de_DE"',
    'CREATE EXTENSION IF NOT EXISTS "uuid-ossp"',
  ]) {
    const { error, notices } = await ann.query(sql);
    assert.deepEqual([error, notices.map(({ severity }) => severity)], [undefined, ["WARNING"]], sql);
  }
});

test("a table keeps its constraints under DuckDB's names for it, and has no name in another case", async () => {
  await ann.rows('CREATE TABLE "Guarded" (n int CHECK (n > 0))');
  assert.equal(await codeOf(ann, 'INSERT INTO main."Guarded" VALUES (0)'), "23514");
  assert.equal(await codeOf(ann, "INSERT INTO guarded VALUES (0)"), "42P01");
});
