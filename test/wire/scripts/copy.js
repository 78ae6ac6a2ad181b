import { copyData, copyDone, copyFail, flush, query, run, sync } from "../messages.js";

export const copy = {
  "COPY FROM STDIN": [
    "CREATE TABLE loaded (n int, s text)",
    [query("COPY loaded FROM STDIN; SELECT count(*) FROM loaded"), "G"],
    [copyData("1\to"), flush, sync, copyData(""), copyData("ne\n2\t\\N\n"), copyDone],
    [run("COPY loaded (n) FROM STDIN (FORMAT csv)"), sync, "G"],
    [copyData("3\n"), copyDone, sync],
    [query("COPY loaded FROM STDIN"), "G"],
    [copyData("4\tlost\n"), copyFail("changed my mind")],
    [query("COPY loaded FROM STDIN"), "G"],
    [copyData("x\tbad\n"), copyData("5\tlate\n"), copyDone],
    [copyData("stray"), copyDone, copyFail("stray"), query("SELECT * FROM loaded ORDER BY n")],
    [query("BEGIN; COPY loaded FROM STDIN; SAVEPOINT s; DELETE FROM loaded"), "G"],
    [copyData("6\tkept\n"), copyDone],
    "ROLLBACK TO s; COMMIT; SELECT count(*) FROM loaded",
    "BEGIN READ ONLY; COPY loaded FROM STDIN",
  ],
  "COPY TO STDOUT": [
    "COPY (SELECT 1 AS n, 'a,b' AS s) TO STDOUT (FORMAT csv, HEADER); SELECT 2",
    [run("COPY (VALUES (1), (2)) TO STDOUT (FORMAT binary)"), sync],
    "COPY (SELECT 1 WHERE false) TO STDOUT",
    "COPY nowhere TO STDOUT",
  ],
};
