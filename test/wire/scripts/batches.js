import { bind, describePortal, execute, parse, run, sync } from "../messages.js";

/** One Bind and Execute for each row, as drivers send a batch. */
const batch = (statement, rows, ...between) => rows.flatMap((row) => [bind(row, { statement }), ...between, execute()]);
const numbered = (from, to, row = (n) => [`${n}`]) =>
  Array.from({ length: to - from + 1 }, (_, index) => row(from + index));

/** `row` once for each list of values, with `?` for its parameters. */
function manyRows(head, row, lists, tail = "", types = []) {
  let number = 0;
  const rows = lists.map(() => row.replaceAll("?", () => `$${++number}`));
  return [parse(`${head} VALUES ${rows.join(", ")} ${tail}`, "", types), bind(lists.flat()), execute(), sync];
}

const SAMPLES = {
  bool: ["t", "f"],
  int2: ["1", "-32768"],
  int8: ["9007199254740993", "0"],
  oid: ["4294967295", "1"],
  float4: ["0.1", "NaN"],
  float8: ["-0", "1e300"],
  "numeric(30,3)": ["1.2345", "123456789012345678901234"],
  numeric: ["0.125", "-1000000"],
  text: ["", "it's \\ é"],
  "char(3)": ["a", "abc  "],
  bytea: ["\\x00ff", ""],
  uuid: ["00000000-0000-0000-0000-000000000001", "ffffffff-0000-0000-0000-000000000001"],
  date: ["0044-03-15 BC", "infinity"],
  timetz: ["10:00+02", "23:59:59.5-03:30"],
  timestamptz: ["2024-01-01 10:00+02", "-infinity"],
  interval: ["1 year -2 days", "0.000001 s"],
  json: ['{"b": 1,  "a": 2}', "null"],
  jsonb: ['{"b": 1,  "a": 2}', "null"],
  inet: ["10.0.0.1/8", "::1"],
  varbit: ["101", "0"],
  int4range: ["[1,5]", "empty"],
  "int[]": ["{1,NULL}", "{}"],
  mood: ["sad", "glad"],
  positive: ["1", "2"],
  pair: ["(1,a)", "(,)"],
};

export const batches = {
  "many rows of parameters, of each type": [
    `CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN positive AS int CHECK (VALUE > 0);
      CREATE TYPE pair AS (n int, s text)`,
    ...Object.entries(SAMPLES).flatMap(([type, [one, other]], index) => [
      `CREATE TABLE typed${index} (value ${type})`,
      manyRows(`INSERT INTO typed${index}`, "(?)", [[null], [one], [other], [one]], "RETURNING *"),
    ]),
    manyRows("INSERT INTO typed23", "(?)", [["1"], ["2"], ["-3"], ["4"]], "", [23, 23, 23, 23]),
  ],
  "many rows of parameters, with casts, defaults and conflicts": [
    "CREATE TABLE listed (id serial, n int UNIQUE, s varchar(5), kind text DEFAULT 'plain')",
    manyRows(
      "INSERT INTO listed (n, s, kind)",
      "(?::int, ?, DEFAULT)",
      numbered(1, 5, (n) => [`${n}`, "a"]),
      "RETURNING *",
    ),
    manyRows(
      "INSERT INTO listed",
      "(0, ?, ?::numeric, '$1')",
      numbered(6, 9, (n) => [`${n}`, `${n / 4}`]),
      "RETURNING *",
    ),
    manyRows("INSERT INTO listed", "(DEFAULT, ?)", numbered(10, 13), "RETURNING *", [21, 23, 20, 0]),
    manyRows(
      "INSERT INTO listed (id, n)",
      "(0, ?)",
      numbered(12, 15),
      "ON CONFLICT (n) DO UPDATE SET s = 'seen' RETURNING n, s",
    ),
    manyRows(
      "INSERT INTO listed (id, n)",
      "(0, ?)",
      [["15"], ["16"], ["16"], ["17"]],
      "ON CONFLICT DO NOTHING RETURNING n",
    ),
    manyRows("INSERT INTO listed (n)", "(?)", numbered(20, 23), ", (24) RETURNING n"),
    manyRows("INSERT INTO listed (n)", "(?)", numbered(30, 33), "LIMIT 1 RETURNING n", [23, 23, 23, 23]),
    "SELECT count(*) FROM listed",
  ],
  "many rows of parameters fail as one statement": [
    "CREATE TABLE strict (n int PRIMARY KEY, s text CHECK (length(s) < 3))",
    manyRows("INSERT INTO strict", "(?)", [["1"], ["2"], ["1"], ["3"]]),
    manyRows("INSERT INTO strict", "(?)", [["1"], ["2"], ["x"], ["3"]]),
    manyRows(
      "INSERT INTO strict",
      "(?, ?)",
      numbered(98, 101, (n) => [`${n}`, `${n}`]),
    ),
    manyRows("INSERT INTO strict", "(?)", numbered(1, 4), "", [23, 23, 1082, 23]),
    manyRows("INSERT INTO strict", "(?)", numbered(1, 4), "RETURNING nothing_else"),
    manyRows("INSERT INTO strict", "(?)", [["1"], ["1"], ["2"], ["3"]], "ON CONFLICT (n) DO UPDATE SET s = 'x'"),
    manyRows("INSERT INTO strict", "(?)", numbered(1, 4), "; SELECT 1"),
    "SELECT count(*) FROM strict",
  ],
  "a batch of inserts": [
    "CREATE TABLE batched (id serial, n int, price numeric(8,2), s varchar(3), kind text DEFAULT 'plain', day date)",
    [parse("INSERT INTO batched (n, price, s, kind, day) VALUES ($1, $2, lower($3), DEFAULT, $4)", "add"), sync],
    [
      batch(
        "add",
        numbered(1, 20, (n) => [`${n}`, `${n / 8}`, n % 3 ? "Ab" : null, `2024-01-${n}`]),
        describePortal(),
      ),
      sync,
    ],
    "SELECT * FROM batched ORDER BY id",
    [execute(), sync],
  ],
  "a batch that returns rows, of arrays, JSON and an enum": [
    "CREATE TYPE size AS ENUM ('s', 'l'); CREATE TABLE returned (id serial, a int[], j jsonb, e size, b bytea, c char(3))",
    [parse("INSERT INTO returned VALUES (DEFAULT, $1, $2, $3, $4, $5) RETURNING id, a, j, e::text, b, c", "add"), sync],
    [
      batch(
        "add",
        numbered(1, 8, (n) => [n % 3 ? `{${n},NULL}` : null, `{"n":${n}}`, n % 2 ? "s" : "l", `b${n}`, "c "]),
        describePortal(),
      ),
      sync,
    ],
  ],
  "a batch fails at the row that PostgreSQL fails at": [
    "CREATE TABLE keyed (n int PRIMARY KEY CHECK (n < 100))",
    [parse("INSERT INTO keyed VALUES ($1)", "add"), sync],
    [batch("add", [...numbered(1, 12), ["5"], ["100"], ["13"]]), sync],
    [batch("add", [...numbered(1, 12), ["x"], ["13"]]), sync],
    [run("BEGIN"), batch("add", numbered(1, 12)), run("SAVEPOINT s"), batch("add", numbered(90, 110)), sync],
    "ROLLBACK TO s; COMMIT; SELECT count(*), max(n) FROM keyed",
  ],
  "a batch of one text, parsed again or with other types": [
    "CREATE TABLE mixed (n bigint, s text)",
    [numbered(1, 8, (n) => [`${n}`, "again"]).flatMap((row) => run("INSERT INTO mixed VALUES ($1, $2)", row)), sync],
    [
      parse("INSERT INTO mixed VALUES ($1, $2)", "small", [21, 1700]),
      parse("INSERT INTO mixed VALUES ($1, $2)", "large", [20, 1700]),
      sync,
    ],
    [
      numbered(1, 6).flatMap(([n]) => [...batch("small", [[n, "1.0"]]), ...batch("large", [[`${n}0000000000`, null]])]),
      sync,
    ],
    [
      batch(
        "small",
        numbered(1, 8, (n) => ["0", `${n / 4}`]),
      ),
      sync,
    ],
    "SELECT * FROM mixed",
  ],
  "a batch whose rows depend on each other": [
    "CREATE TABLE tree (id int PRIMARY KEY, parent int REFERENCES tree, seen bigint)",
    [parse("INSERT INTO tree VALUES ($1, $2)", "add"), sync],
    [
      batch(
        "add",
        numbered(1, 12, (n) => [`${n}`, n === 9 ? "10" : null]),
      ),
      sync,
    ],
    [
      parse("INSERT INTO tree VALUES ($1, NULL, (SELECT count(*) FROM tree))", "count"),
      batch("count", numbered(1, 12)),
      sync,
    ],
    [parse("INSERT INTO tree VALUES ($1) ON CONFLICT DO NOTHING", "maybe"), batch("maybe", numbered(7, 18)), sync],
    "SELECT count(*), sum(seen) FROM tree",
  ],
};
