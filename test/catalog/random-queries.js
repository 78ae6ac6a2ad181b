/** Random well-typed queries in DuckDB's SQL, over small tables with many NULLs and repeated values. */
import fc from "fast-check";

const LEAVES = {
  int: ["0", "1", "2", "(-3)", "40000", "CAST(2 AS SMALLINT)", "CAST(7 AS UINTEGER)", "CAST(NULL AS INTEGER)"],
  text: ["''", "'a'", "'ab'", "'a%'", "'_b'", "'%b%'", "'a\\_'", "'é😀'", "'\uffee'", "CAST(NULL AS VARCHAR)"],
  bool: ["true", "false", "CAST(NULL AS BOOLEAN)"],
  list: ["[1, 2]", "[2, NULL]", "CAST([] AS INTEGER[])", "CAST(NULL AS INTEGER[])"],
};

const COLUMNS = { int: ["i", "j"], text: ["t"], bool: ["b"], list: ["l"] };

/** `{int}` is an expression of that type, `{a|b}` a choice of words, and `{query}` a subquery of one integer. */
const FORMS = {
  int: [
    "{int} {+|-|*|//|%|&|<<|>>} {int}",
    "{coalesce|nullif|greatest|least|xor}({int}, {int})",
    "CASE WHEN {bool} THEN {int} ELSE {int} END",
    "CAST({int} AS {SMALLINT|INTEGER|BIGINT})",
    "{len|list_count}({list})",
    "list_position({list}, {int})",
    "{list}[{int}]",
    "length({text})",
    "strpos({text}, {text})",
    "SELECT {min|max|count}(s.x) FROM ({query}) s(x)",
  ],
  text: [
    "{text} || {text}",
    "{concat|coalesce|greatest|trim|ltrim|rtrim}({text}, {text})",
    "{concat_ws|replace}({text}, {text}, {text})",
    "substr({text}, {int}, {int})",
    "CAST({int} AS VARCHAR)",
    "list_aggregate(list_transform({list}, lambda v: CAST(v AS VARCHAR)), 'string_agg', ',')",
  ],
  bool: [
    "{int} {=|=|=|!=|<=|IS DISTINCT FROM} {int}",
    "{text} {=|<=|LIKE|NOT LIKE} {text}",
    "{text} LIKE {text} ESCAPE '\\'",
    "{list} {=|<=} {list}",
    "{bool} {AND|OR} {bool}",
    "NOT {bool}",
    "{bool} IS {TRUE|NOT FALSE}",
    "{int} IS {NULL|NOT NULL}",
    "{int} {IN|NOT IN} ({int}, {int})",
    "{int} {= ANY|!= ALL|<= ANY} ({query})",
    "EXISTS ({query})",
    "list_contains({list}, {int})",
    "{starts_with|contains}({text}, {text})",
  ],
  list: [
    "[{int}, {int}]",
    "list_concat({list}, {list})",
    "list_filter({list}, lambda v, n: v > n)",
    "{range|generate_series}(1, {int} % 4)",
  ],
};

const VALUES = `(VALUES (1, 1, 'a', true, [1]), (1, 2, 'ab', false, [2, 1]), (2, NULL, NULL, true, NULL),
  (NULL, 2, 'a_', NULL, []), (3, 0, '', false, [NULL]))`;
const COLUMN_LIST = "(i, j, t, b, l)";

const TABLES = [
  VALUES,
  `(SELECT CAST(oid AS INTEGER) - 1246, relnatts % 3, relname, relisshared, [relnatts] FROM duckgres_catalog('pg_class')
    WHERE oid IN (1247, 1249, 1260))`,
  `(SELECT 1, j, t, j IS NULL, l FROM ${VALUES} v${COLUMN_LIST} WHERE b)`,
  `(SELECT DISTINCT i, i, 'a', true, [i] FROM ${VALUES} v${COLUMN_LIST})`,
  `(SELECT i, unnest(l), t, b, l FROM ${VALUES} v${COLUMN_LIST} UNION ALL SELECT 2, 2, 'b', false, [2])`,
  `(SELECT i, count(j), min(t), bool_or(b), list(j ORDER BY j) FROM ${VALUES} v${COLUMN_LIST} GROUP BY i)`,
  `(SELECT i, row_number() OVER (PARTITION BY i ORDER BY j), t, b, l FROM ${VALUES} v${COLUMN_LIST})`,
  `(SELECT * FROM ${VALUES} v${COLUMN_LIST} ORDER BY t DESC NULLS FIRST LIMIT 3)`,
];

const PLACEHOLDER = /\{(?:(\w+)|(.*?))\}/g;

function generate(pick) {
  let tableCount = 0;

  function expression(type, tables, depth) {
    if (depth === 0 || pick([true, false, false, false])) {
      return pick([true, true, false]) ? `${pick(tables)}.${pick(COLUMNS[type])}` : pick(LEAVES[type]);
    }
    const fill = (_, inner, words) => {
      if (words) return pick(words.split("|"));
      return inner === "query" ? select(["int"], tables, depth - 1) : expression(inner, tables, depth - 1);
    };
    return `(${pick(FORMS[type]).replace(PLACEHOLDER, fill)})`;
  }

  function from(joins) {
    if (joins === 0) {
      const name = `t${++tableCount}`;
      return { sql: `${pick(TABLES)} ${name}${COLUMN_LIST}`, tables: [name] };
    }
    const [left, right] = pick([
      [joins - 1, 0],
      [0, joins - 1],
    ]).map(from);
    const tables = [...left.tables, ...right.tables];
    const equality = `${pick(left.tables)}.${pick(COLUMNS.int)} = ${pick(right.tables)}.${pick(COLUMNS.int)}`;
    const condition = pick([equality, `${equality} AND ${pick(tables)}.b`, `${pick(tables)}.i IN (1, 2)`]);
    return { sql: `(${left.sql} ${pick(["INNER", "LEFT", "RIGHT"])} JOIN ${right.sql} ON ${condition})`, tables };
  }

  function select(types, outer, depth) {
    const { sql, tables } = from(outer.length > 0 ? 0 : pick([0, 1, 2]));
    const list = types.map((type) => expression(type, tables, depth));
    const keyed = `${pick(tables)}.${pick(COLUMNS.int)} = ${pick(["1", "2", `${pick([...tables, ...outer])}.j`])}`;
    const where = pick(["true", keyed, expression("bool", [...tables, ...outer], depth)]);
    return `SELECT ${list.join(", ")} FROM ${sql} WHERE ${where}`;
  }

  return select([pick(Object.keys(FORMS)), pick(Object.keys(FORMS))], [], 2);
}

export const randomQuery = fc.infiniteStream(fc.noBias(fc.nat())).map((numbers) => {
  return generate((choices) => choices[numbers.next().value % choices.length]);
});
