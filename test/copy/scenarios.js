/** COPY statements with their data, whose outcome is recorded from PostgreSQL. Strings of data are bytes (Latin-1). */

export const SETUP = `CREATE TYPE mood AS ENUM ('sad', 'fine');
  CREATE TABLE pair (id int, note text);
  CREATE TABLE one (note text);
  CREATE TABLE sized (code varchar(3), padded char(4), price numeric(5,2), moment timestamp(1), flags bit(3));
  CREATE TABLE rich (tags text[], raw bytea, doc jsonb, mood mood, span interval, seen timestamptz, key uuid, amount numeric);
  CREATE TABLE ruled (id serial PRIMARY KEY, name text NOT NULL, size int DEFAULT 7 CHECK (size > 0),
    twice int GENERATED ALWAYS AS (size * 2) STORED);
  CREATE TABLE child (parent int REFERENCES ruled);
  CREATE VIEW pairs AS SELECT * FROM pair`;

const int32 = (value) => Buffer.from(Int32Array.of(value).buffer).swap32().toString("latin1");
const field = (bytes) => (bytes === null ? int32(-1) : int32(bytes.length) + bytes);
const row = (...fields) => `\0${String.fromCharCode(fields.length)}${fields.map(field).join("")}`;
const SIGNATURE = "PGCOPY\n\xff\r\n\0";
const HEADER = SIGNATURE + int32(0) + int32(0);
const TRAILER = "\xff\xff";
const utf8 = (text) => Buffer.from(text).toString("latin1");

const into = (table, options, ...inputs) =>
  inputs.map((data) => ({ table, sql: `COPY ${table} FROM STDIN ${options}`, data }));

const INPUT = [
  ...into(
    "pair",
    "",
    "",
    "1\ta\n2\t\\N\n3\t\n",
    "1\tno newline",
    "1\ta\r\n2\tb\r\n",
    "1\ta\r2\tb\r",
    "1\ta\n2\tb\r\n",
    "1\ta\r\n2\tb\n",
    "1\t\\b\\f\\n\\r\\t\\v\\\\\\q\\101\\x41\\xg\\1\n",
    "1\ta\\\nb\\\tc\n",
    "1\t\\\\N\n2\t\\Nx\n",
    "1\ta\n\\.\n2\tb\n",
    "1\ta\\.\n",
    "1\ta\\.b\n",
    "1\ta\r\n\\.\n",
    "1\ta\n\\.",
    "1\n",
    "1\ta\tb\n",
    "1\ta\n\n",
    "1\ta\nseven\tb\n",
    "3000000000\ta\n",
    " +1 \ta\n",
    "1\t\\0\n",
    "1\t\\xff\n",
    "1\ta\n2\t\xc3(\n",
    "1\ta\0b\n",
    utf8("1\té😀\n"),
    `${"9".repeat(150)}\ta\n`,
  ),
  ...into(
    "pair",
    "CSV",
    '1,""\n2,\n3,"a,""b""\nc"\n4,a"b,c"d\n5, x \n',
    '1,"a\r\nb"\r\n2,c\r\n',
    '1,a\n2,"b\nc"\nx,d\n',
    '1,"open\n',
    "1,a\n2,b\rc\n",
    '"1","a"\n"2","b"x\n',
    "1,a\n\\.\n2,b\n",
    "1,a\n2,\\.\n",
    "1,a\n2,b,\n",
    "1,a\n2\n",
    "1;a\n",
  ),
  ...into("one", "CSV", 'a\n"\\."\n\\.x\n\n""\n'),
  ...into("pair", "(FORMAT csv, HEADER)", 'any,"thing\n",at all\n1,a\n', "id,note", ""),
  ...into("pair", "(FORMAT csv, HEADER match)", "id,note\n1,a\n", "note,id\n", "id\n", "id,\n"),
  ...into("pair", "(HEADER on, DELIMITER '|', NULL 'none')", "x\n1|none\n2|a\\|b\n3|\\N\n"),
  ...into(
    "pair",
    "WITH DELIMITER AS ';' NULL AS 'NULL' CSV QUOTE AS '''' ESCAPE AS '\\'",
    "1;NULL\n2;'NULL'\n3;'a\\'b\\\\c\\d'\n4;\"\n",
  ),
  ...into("pair", "(FORMAT csv, FORCE_NOT_NULL (note), FORCE_NULL (id))", '"",\n1,""\n'),
  ...into("pair", "CSV FORCE NOT NULL id", ",a\n"),
  ...into("pair", "(ENCODING 'WIN1252')", "1\t\x80\xe9\n"),
  ...into("pair", "WHERE id > 1 AND pair.note <> 'c'", "1\ta\n2\tb\n3\tc\n"),
  ...into(
    "pair",
    "(FORMAT binary)",
    HEADER + row(int32(1), utf8("é")) + row(null, "") + TRAILER,
    HEADER + row(int32(1), "a"),
    `${SIGNATURE}${int32(1)}${int32(2)}xx${TRAILER}`,
    "1\ta\n",
    SIGNATURE + int32(1 << 16),
    HEADER + row(int32(1)),
    HEADER + row("\0\0\0\0\0", "a"),
    HEADER + row("\0", "a"),
    HEADER + row(int32(1), "\xff"),
    `${HEADER + TRAILER}x`,
  ),
  ...into(
    "sized",
    "CSV",
    "ab   ,x ,1.005,2024-02-29 12:00:00.25,101\n,,-999.994,1999-12-31 23:59:59.95,\n",
    utf8("ééé,éééé,1e2,,\n"),
    "abcd,,,,\n",
    ",abcde,,,\n",
    ",,999.995,,\n",
    ",,,2023-02-29 00:00:00,\n",
    ",,,,10\n",
  ),
  ...into(
    "rich",
    "",
    `{a,"b c",NULL}\t\\\\x00ff\t{"b":1,"a":2}\tfine\t1 day\t2024-07-01 12:00:00-04\tA0EEBC999C0B4EF8BB6D6BB9BD380A11\t-12345678.25\n`,
    `{a${"\t\\N".repeat(7)}\n`,
    `\\N\t\\N\t{x}${"\t\\N".repeat(5)}\n`,
    `\\N\t\\N\t\\N\tangry${"\t\\N".repeat(4)}\n`,
  ),
  { table: "ruled", sql: "COPY ruled (name) FROM STDIN", data: "a\nb\n" },
  ...into("ruled", "", "5\ta\t2\n"),
  ...into("child", "", "\\N\n", "99\n"),
];

const VIOLATIONS = into("ruled", "", "1\ta\t1\n2\t\\N\t1\n", "1\ta\t1\n2\tb\t1\n1\tc\t1\n3\td\t1\n");

const TRICKY = `SELECT * FROM (VALUES (1, 'plain'), (2, ''), (NULL, NULL), (3, e'a,b;"c"\\t''d''\\\\e\\nf\\r\\b\\x01é'), (4, 'NULL'), (5, '\\.')) AS t(id, "a,b")`;
const RICH = `SELECT ARRAY['a b', NULL], '\\x00ff'::bytea, '{"a": [1]}'::jsonb, 'x'::char(3), -1.50, date '2024-02-29', interval '1 day 1 hour', true`;

const OUTPUT = [
  ...[
    "",
    "CSV HEADER",
    "BINARY",
    "(HEADER)",
    "(DELIMITER ';', NULL 'NULL')",
    "(FORMAT csv, NULL 'NULL', FORCE_QUOTE (id))",
    "(FORMAT csv, NULL '1')",
    "(FORMAT csv, QUOTE '''', ESCAPE '\\', FORCE_QUOTE *)",
    "(ENCODING 'LATIN1')",
  ].map((options) => `COPY (${TRICKY}) TO STDOUT ${options}`),
  ...["", "CSV", "(FORMAT binary)", "(DELIMITER '-')", "(FORMAT csv, DELIMITER '.')"].map(
    (options) => `COPY (${RICH}) TO STDOUT ${options}`,
  ),
  "COPY (SELECT '\\.') TO STDOUT CSV",
  "COPY (SELECT '€') TO STDOUT (ENCODING 'LATIN1')",
  "COPY (SELECT FROM generate_series(1, 2)) TO STDOUT",
  "COPY (INSERT INTO pair VALUES (1, 'a') RETURNING *) TO STDOUT",
  "COPY (DELETE FROM pair) TO STDOUT",
  "COPY public.pair (note, id) TO STDOUT CSV HEADER",
  "COPY one TO STDOUT (FORMAT binary)",
  "COPY ruled TO STDOUT (HEADER)",
];

const REFUSED = [
  ...[
    "(FORMAT xml)",
    "(FORMAT csv, FORMAT text)",
    "(compression 'gzip')",
    "(HEADER maybe)",
    "(HEADER match)",
    "(DELIMITER '')",
    "(DELIMITER 'a')",
    "(DELIMITER e'\\n')",
    "(NULL e'\\r')",
    "(DELIMITER ',', NULL 'a,b')",
    "(FORMAT binary, DELIMITER ',')",
    "(FORMAT binary, NULL '')",
    "(FORMAT binary, HEADER)",
    "(QUOTE '\"')",
    "(ESCAPE '\"')",
    "(FORMAT csv, QUOTE 'é')",
    "(FORMAT csv, QUOTE ',')",
    "(FORMAT csv, NULL '\"')",
    "(FORCE_QUOTE *)",
    "(FORMAT csv, FORCE_NULL (id))",
    "(FORMAT csv, FORCE_QUOTE (nope))",
    "(FORMAT csv, FORCE_QUOTE 'id')",
    "(ENCODING 'klingon')",
    "(DELIMITER)",
  ].map((options) => `COPY pair TO STDOUT ${options}`),
  "COPY pair (id) TO STDOUT CSV FORCE QUOTE note",
  "COPY pair FROM STDIN CSV FORCE QUOTE *",
  "COPY pair (id, id) FROM STDIN",
  "COPY pair (nope) FROM STDIN",
  "COPY ruled (twice) FROM STDIN",
  "COPY nope FROM STDIN",
  "COPY pairs TO STDOUT",
  "COPY (SELECT 1 INTO made) TO STDOUT",
];

/** What a client sees of one scenario, and the table's rows after it. */
export async function play(client, scenario) {
  const { table, sql, data = "" } = typeof scenario === "string" ? { sql: scenario } : scenario;
  if (table) await client.rows(`DELETE FROM ${table}`);
  const { tag, error, copied } = await client.query(sql, Buffer.from(data, "latin1"));
  const outcome = error
    ? { code: error.code, message: error.message, hint: error.hint, where: error.where }
    : { tag, copied: copied.toString("latin1") };
  const rows = table && (await client.rows(`SELECT * FROM ${table}`));
  return JSON.parse(JSON.stringify({ sql, data, ...outcome, rows }));
}

export const SCENARIOS = [...INPUT, ...VIOLATIONS, ...OUTPUT, ...REFUSED];
