import { bind, describePortal, execute, parse, run, sync } from "../messages.js";

/** One Bind and Execute for each row, as drivers send a batch. */
const batch = (statement, rows, ...between) => rows.flatMap((row) => [bind(row, { statement }), ...between, execute()]);
const numbered = (from, to, row = (n) => [`${n}`]) =>
  Array.from({ length: to - from + 1 }, (_, index) => row(from + index));

export const batches = {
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
