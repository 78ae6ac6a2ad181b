import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { useServer } from "../support/index.js";

const { server, client } = await useServer({
  setup: `create table d as from (values (1, 'a', {'x': 1, 'y': 's'}, [1, 2]), (2, 'b', {'x': 2, 'y': 't'}, [3])) v(id, name, s, l)`,
});

const lines = async (sql) => (await client.rows(sql)).map((row) => row.join("|"));

function answers(cases) {
  for (const [sql, expected] of cases) test(sql, async () => assert.deepEqual(await lines(sql), expected));
}

describe("syntax that PostgreSQL's parser refuses", () => {
  answers([
    ["from d select id order by all", ["1", "2"]],
    ["select * exclude (s, l) replace (id * 10 as id) from d order by id", ["10|a", "20|b"]],
    ["select id from d qualify row_number() over (order by id desc) = 1", ["2"]],
    ["select name, count(*) from public.d group by all order by all", ["a|1", "b|1"]],
    ["select a.id, b.name from d a positional join d b", ["1|a", "2|b"]],
    ["pivot (select id, name from d) on name using sum(id)", ["1|2"]],
    ["select count(*) from d using sample 1", ["1"]],
    ["select column_name from (describe d)", ["id", "name", "s", "l"]],
    ["select max from (summarize select id from d)", ["2"]],
    ["show tables", ["d"]],
    ["from pg_attribute select attname where attrelid = 'd'::pg_catalog.regclass and attnum = 1", ["id"]],
    ["from pg_class select relkind where relname = 'd'", ["r"]],
    ["from d select to_char(date '2024-01-01' + id, 'DD Mon'), initcap(name) order by id", ["02 Jan|A", "03 Jan|B"]],
  ]);

  test("a function of PostgreSQL's names its column", async () => {
    const { columns } = await client.query("from d select initcap(name), current_user");
    assert.deepEqual(
      columns.map(({ name }) => name),
      ["initcap", "current_user"],
    );
  });
});

describe("syntax that PostgreSQL's parser reads with another meaning", () => {
  answers([
    ["select id from d anti join (select 1 as id) o using (id)", ["2"]],
    ["select d.id from d semi join (values (1), (1)) o(id) on o.id = d.id", ["1"]],
    ["select d.id, o.id from d asof join (values (0), (1)) o(id) on d.id >= o.id order by 1", ["1|1", "2|1"]],
    ["select list_transform(l, x -> x + 1) from d order by id", ["{2,3}", "{4}"]],
    ["select columns('i.*') from d order by 1", ["1", "2"]],
    ["select 7 // 2, 2 ** 3", ["3|8"]],
    ["select s.x, d.s.y, s['x'] from d order by id", ["1|s|1", "2|t|2"]],
    ["select s.* from d order by 1", ["1|s", "2|t"]],
    ["select name.upper() from d order by id", ["A", "B"]],
  ]);
});

describe("DuckDB's keywords as PostgreSQL's names", () => {
  answers([
    ["select anti.id from d anti join (select 1 as id) o using (id)", ["1"]],
    ["select count(*) from d as semi join (values (1), (1)) o(n) on n = id", ["2"]],
    [
      "select at, by, show, pivot, qualify, lambda from (values (1, 2, 3, 4, 5, 6)) v(at, by, show, pivot, qualify, lambda)",
      ["1|2|3|4|5|6"],
    ],
  ]);
});

describe("DuckDB's functions and files in PostgreSQL's dialect", () => {
  answers([
    ["select arg_max(name, id), max(id) / 3 from d", ["b|0"]],
    ["select strftime(date '2024-01-01', '%Y'), 1::hugeint + 1", ["2024|2"]],
    ["select range / 2 from range(3) order by 1", ["0", "0", "1"]],
    ["select round(id::float8 / 3, 2) from d order by id", ["0.33", "0.67"]],
  ]);

  test("a file's columns match in any case, and are read anew each time", async () => {
    const file = join(server.dir, "d.parquet");
    const query = `select userid from read_parquet('${file}') order by UserId`;
    await client.rows(`copy (select id as "UserId" from d) to '${file}' (format parquet)`);
    assert.deepEqual(await lines(query), ["1", "2"]);
    await client.rows(`copy (select name as "UserId" from d) to '${file}' (format parquet)`);
    assert.deepEqual(await lines(query), ["a", "b"]);
    assert.deepEqual(await lines(`select * from '${file}'`), ["a", "b"]);
  });
});

describe("DuckDB's listings hide the server's own tables", () => {
  answers([
    ["select table_name from duckdb_tables()", ["d"]],
    ["from duckdb_tables() select table_name", ["d"]],
    ["select name from sqlite_master", ["d"]],
  ]);

  test("show all tables", async () => {
    assert.deepEqual(
      (await client.rows("show all tables")).map((row) => row[2]),
      ["d"],
    );
  });
});
