import { bind, closePortal, describePortal, execute, parse, run, sync } from "../messages.js";

const open = (portal, text, options) => [parse(text), bind([], { portal, ...options })];
const series = (count) => `SELECT n FROM generate_series(1, ${count}) AS n`;

export const portals = {
  "a row limit suspends the portal": [
    [open("", series(5)), execute("", 2), execute("", 2), execute("", 2), execute("", 2), sync],
    [open("", series(2)), execute("", 2), execute("", 2), sync],
    [open("p", series(5)), execute("p", 1), sync],
    [execute("p"), sync],
    [open("", series(2)), execute("", -1), sync],
  ],
  "several portals take turns": [
    "BEGIN",
    [open("a", series(5000)), open("b", series(3), { results: [1] }), execute("a", 1), execute("b", 1), sync],
    "SELECT 'between'",
    "MOVE 4996 IN a",
    [execute("b", 1), execute("a", 2), execute("b"), execute("a"), sync],
    [open("a", "SELECT 1"), sync],
    [execute("b"), sync],
    "ROLLBACK",
  ],
  "a suspended portal does not see later writes": [
    "CREATE TABLE snapshot AS SELECT n FROM generate_series(1, 3) AS n",
    "BEGIN",
    [open("p", "SELECT n FROM snapshot ORDER BY n"), execute("p", 1), run("DELETE FROM snapshot"), execute("p"), sync],
    [closePortal("p"), execute("p"), sync],
    "COMMIT",
  ],
  "a write happens whole, and once": [
    "CREATE TABLE once (n int)",
    [open("", "INSERT INTO once VALUES (1), (2), (3) RETURNING n"), execute("", 1), sync],
    [open("", "INSERT INTO once VALUES (4), (5) RETURNING n"), execute("", 1), execute(), execute(), sync],
    [open("", "INSERT INTO once VALUES (6)"), execute(), execute(), sync],
    "SELECT count(*) FROM once",
  ],
  "savepoints keep the portals from before them": [
    "BEGIN",
    [open("early", series(3)), execute("early", 1), run("SAVEPOINT s"), open("late", series(3)), sync],
    [execute("early", 1), run("SELECT * FROM nowhere"), sync],
    "ROLLBACK TO s",
    [execute("early"), execute("late"), sync],
    "ROLLBACK",
  ],
  "cursors through the extended protocol": [
    "BEGIN",
    [run("DECLARE c CURSOR FOR SELECT n FROM generate_series(1, $1::int) AS n", ["9"]), sync],
    [describePortal("c"), execute("c", 1), run("FETCH 2 FROM c", [], { results: [1] }), run("MOVE 1 IN c"), sync],
    [open("", "FETCH 3 FROM c"), execute("", 1), sync],
    "FETCH c",
    "DECLARE b BINARY CURSOR FOR VALUES (1), (2); FETCH b",
    [run("FETCH b"), run("CLOSE b"), run("FETCH b"), sync],
    "ROLLBACK",
  ],
  "rows come back from disk in any format": [
    `DECLARE big SCROLL CURSOR WITH HOLD FOR SELECT n, n::text, date '2020-01-01' + n % 9${", 0".repeat(29)}
     FROM generate_series(1, 30000) AS n`,
    "FETCH ABSOLUTE 29999 FROM big",
    [run("FETCH big", [], { results: [1] }), sync],
    "SET DateStyle = German",
    "FETCH ABSOLUTE 20481 FROM big; FETCH BACKWARD 2 FROM big; FETCH FIRST FROM big; MOVE ALL IN big",
  ],
};
