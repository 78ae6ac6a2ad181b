// Random expressions that are well typed, and random queries over them.
import fc from "fast-check";
import {
  between,
  binary,
  call,
  cast,
  choose,
  extract,
  integer,
  list,
  ref,
  select,
  string,
  subscript,
  table,
  unary,
} from "./nodes.js";

export const SETUP = String.raw`
  create table facts (id int primary key, s smallint, i int, b bigint, n numeric(9,2), u numeric, f float8, ok bool,
    t text, v varchar(8), c char(4), d date, ts timestamp, span interval, a int[], j jsonb);
  insert into facts values
    (1, 3, 42, 5000000000, 1234.56, 0.125, 2.5, true, 'Hello, world', 'abc', 'ab', '2024-02-29', '2024-03-10 02:30:15.25', '1 day 02:00', '{1,2,3}', '{"a": 1, "b": [1, 2]}'),
    (2, -7, -15, -1, -0.05, 1000, -0.375, false, ' a_b%c\ ', 'a%', 'a b', '1999-12-31', '1999-12-31 23:59:59', '-3 months', '{}', '[1, "x", null]'),
    (3, 0, 0, 0, 0, 0, 0, true, '', '', '', '2000-01-01', '2000-01-01', '0', '{7,NULL}', '{}'),
    (4, 1, 1000, 99, 99.99, -2.5, 1e6, false, 'añb€ 12 ab', 'b', 'abcd', '2023-01-31', '2023-10-29 12:00', '1 year 45 minutes', '{-1}', '{"a": {"b": "x"}}'),
    (5, 3, 7, 7, 0.5, 33.333, 0.5, null, 'banana', null, null, null, '2024-12-30 08:00', null, null, '"text"'),
    (6, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null)`;

const constants = (make, ...values) => fc.constantFrom(...values).map(make);
const literals = (type, ...values) => constants((value) => cast(string(value), type), ...values);
const columns = (...names) => constants((name) => ref(name, "x"), ...names);
const word = (...values) => fc.constantFrom(...values);
const quoted = (...values) => constants(string, ...values);
const small = fc.integer({ min: -3, max: 6 }).map(integer);

const LEAVES = {
  int: [columns("s", "i", "b", "id"), small],
  numeric: [columns("n", "u"), literals("numeric", "0.5", "-2.25", "100", "0.001")],
  float: [columns("f"), literals("float8", "0.25", "-1.5", "1e3")],
  bool: [columns("ok"), literals("bool", "t", "f")],
  text: [columns("t", "v"), literals("text", "", "a", "ab", " ", "a%", "B")],
  date: [columns("d"), literals("date", "2024-01-31", "2021-01-03")],
  timestamp: [columns("ts"), literals("timestamp", "2024-01-31 10:00:00.5")],
  interval: [columns("span"), literals("interval", "1 month", "-36 hours", "1.5 seconds")],
  array: [columns("a"), literals("_int4", "{3,1}")],
  jsonb: [columns("j"), literals("jsonb", '{"b": 2.50, "a": null}', "[1]")],
};

export const TYPES = Object.keys(LEAVES);

const named = (name, ...args) => call(name, ...args);
const infix = (op, left, right) => binary(left, op, right);
const nonZero = (value) => call("nullif", value, integer(0));
/** An integer that is safe as a length, a count or an index. */
const bounded = (value) => cast(binary(value, "%", integer(9)), "int4");
/** PostgreSQL gives each value of a numeric its own scale, so its text is compared only after rounding. */
const rounded = (value, places = 4) => call("round", value, integer(places));
const PATTERNS = ["a", "^[a-z]+", "(a|b)+", "a|ab", "\\d+", "\\s", "(.)a", "n.*?a", "b*", "(a)(x)?", "\\ya"];
const COMPARISONS = word("=", "!=", "<", "<=", ">", ">=");

/** Each production is a builder, then what it is built from: the name of a type, or an arbitrary. */
const PRODUCTIONS = {
  int: [
    [infix, word("+", "-", "&", "|", "#"), "int", "int"],
    [(a, b) => binary(a, "*", bounded(b)), "int", "int"],
    [(op, a, b) => binary(a, op, nonZero(b)), word("/", "%"), "int", "int"],
    [named, word("abs"), "int"],
    [named, word("length", "octet_length", "ascii"), "text"],
    [named, word("strpos"), "text", "text"],
    [named, word("regexp_count"), "text", quoted(...PATTERNS)],
    [(value) => cast(value, "int8"), "numeric"],
    [(value) => cast(value, "int8"), "float"],
    [(value) => cast(value, "int4"), "bool"],
    [infix, word("-"), "date", "date"],
    [named, word("cardinality"), "array"],
    [(array, index) => subscript(array, bounded(index)), "array", "int"],
  ],
  numeric: [
    [infix, word("+", "-", "*"), "numeric", "numeric"],
    [infix, word("+", "-", "*"), "numeric", "int"],
    [(a, b) => rounded(binary(a, "/", nonZero(b)), 6), "numeric", "numeric"],
    [(a, b) => binary(a, "%", nonZero(b)), "numeric", "numeric"],
    [named, word("abs", "ceil", "floor", "sign", "round", "trunc"), "numeric"],
    [named, word("round", "trunc"), "numeric", small],
    [(value) => rounded(call("sqrt", call("abs", value))), "numeric"],
    [(value) => cast(value, "numeric", 30, 1), "numeric"],
    [(value) => cast(value, "numeric"), "int"],
    [(value) => rounded(cast(value, "numeric")), "float"],
    [extract, word("year", "month", "dow", "doy", "week", "second", "epoch"), "timestamp"],
    [extract, word("year", "day", "hour", "epoch"), "interval"],
  ],
  float: [
    [infix, word("+", "-", "*"), "float", "float"],
    [infix, word("+", "*"), "float", "numeric"],
    [(a, b) => binary(a, "/", nonZero(b)), "float", "int"],
    [named, word("abs", "ceil", "floor", "round", "trunc", "sign", "atan"), "float"],
    [(value) => cast(value, "float8"), "numeric"],
  ],
  bool: [
    ...TYPES.map((type) => [infix, COMPARISONS, type, type]),
    [infix, COMPARISONS, "int", "numeric"],
    [infix, COMPARISONS, "date", "timestamp"],
    [infix, COMPARISONS, columns("c"), "text"],
    [infix, word("AND", "OR"), "bool", "bool"],
    [unary, word("NOT", "IS NULL", "IS TRUE", "IS NOT FALSE"), "bool"],
    [between, "numeric", "int", "numeric"],
    [(op, value, a, b) => binary(value, op, list("list", a, b)), word("IN", "NOT IN"), "int", "int", "int"],
    [infix, word("LIKE", "NOT LIKE", "ILIKE"), "text", quoted("a%", "%\\_%", "_b%", "%", "%\\\\%")],
    [infix, word("~", "~*", "!~"), "text", quoted(...PATTERNS)],
    [infix, word("@>", "&&"), "array", "array"],
    [infix, word("@>"), "jsonb", "jsonb"],
    [infix, word("?"), "jsonb", quoted("a", "x")],
  ],
  text: [
    [infix, word("||"), "text", "text"],
    [infix, word("||"), "text", "int"],
    [named, word("reverse", "btrim", "ltrim", "md5", "quote_literal", "quote_ident"), "text"],
    [named, word("btrim", "rtrim", "concat"), "text", "text"],
    [named, word("replace", "translate", "concat_ws"), "text", "text", "text"],
    [
      (name, text, n) => call(name, text, bounded(n)),
      word("left", "right", "substr", "repeat", "lpad", "rpad"),
      "text",
      "int",
    ],
    [(text, from, count) => call("substr", text, bounded(from), call("abs", bounded(count))), "text", "int", "int"],
    [(text, by, n) => call("split_part", text, by, nonZero(bounded(n))), "text", "text", "int"],
    [named, word("substring", "regexp_substr"), "text", quoted(...PATTERNS)],
    [named, word("regexp_replace"), "text", quoted(...PATTERNS), quoted("", "<\\&>", "\\1"), quoted("", "g")],
    [named, word("format"), quoted("%s/%L", "%2$s%1$5s"), "int", "text"],
    [named, word("concat"), columns("c"), "bool"],
    [named, word("to_char"), "numeric", quoted("FM999,990.00", "S9999.9", "000PR")],
    [named, word("to_char"), "timestamp", quoted("YYYY-MM-DD HH24:MI", "FMDay IW")],
    [(value) => cast(rounded(value), "text"), "numeric"],
    [(value) => cast(cast(value, "varchar", 3), "text"), "text"],
    ...["int", "bool", "date", "timestamp", "interval", "array", "jsonb"].map((type) => [
      (value) => cast(value, "text"),
      type,
    ]),
  ],
  date: [
    [(op, date, days) => binary(date, op, bounded(days)), word("+", "-"), "date", "int"],
    [(value) => cast(value, "date"), "timestamp"],
  ],
  timestamp: [
    [infix, word("+", "-"), "timestamp", "interval"],
    [infix, word("+"), "date", "interval"],
    [named, word("date_trunc"), quoted("hour", "week", "quarter"), "timestamp"],
  ],
  interval: [
    [infix, word("+", "-"), "interval", "interval"],
    [infix, word("-"), "timestamp", "timestamp"],
    [named, word("age"), "timestamp", "timestamp"],
    [named, word("justify_interval", "justify_hours"), "interval"],
    [(span, n) => binary(span, "*", bounded(n)), "interval", "int"],
  ],
  array: [
    [infix, word("||"), "array", "array"],
    [(a, b) => list("array", bounded(a), bounded(b)), "int", "int"],
    [(name, array, n) => call(name, array, bounded(n)), word("array_append", "array_remove"), "array", "int"],
  ],
  jsonb: [
    [infix, word("||"), "jsonb", "jsonb"],
    [named, word("jsonb_extract_path"), "jsonb", quoted("a", "b", "0")],
    [named, word("jsonb_build_array"), "text", "int", "bool"],
    [named, word("to_jsonb"), "array"],
  ],
};

const arbitraries = new Map();

function produce([build, ...parts], depth) {
  const built = parts.map((part) => (typeof part === "string" ? expression(part, depth) : part));
  return fc.tuple(...built).map((args) => build(...args));
}

/** Expressions of a type over the row `x`, nested to at most that depth. */
export function expression(type, depth) {
  const key = `${type} ${depth}`;
  if (!arbitraries.has(key)) {
    const [column, constant] = LEAVES[type];
    const leaf = fc.oneof({ arbitrary: column, weight: 3 }, { arbitrary: constant, weight: 1 });
    const generic = [
      [choose, "bool", type, type],
      [named, word("coalesce", "nullif", "greatest", "least"), type, type],
    ];
    const inner = () => fc.oneof(...[...PRODUCTIONS[type], ...generic].map((rule) => produce(rule, depth - 1)));
    arbitraries.set(key, depth === 0 ? leaf : fc.oneof(leaf, { arbitrary: inner(), weight: 4 }));
  }
  return arbitraries.get(key);
}

const anyOf = (types, depth) => fc.oneof(...types.map((type) => expression(type, depth)));
const ID = ref("id", "x");
const FACTS = [table("facts", "x")];
const ascending = (...keys) => keys.map((by) => ({ by }));
/** A bare integer would be taken for a column's position. */
const sortable = anyOf(TYPES, 1).filter(({ type }) => type !== "integer");
const sortKey = fc.record({ by: sortable, order: word("ASC", "DESC"), nulls: word(null, "FIRST", "LAST") });

const aggregate = fc.oneof(
  ...[
    [named, word("sum", "avg", "min", "max", "count", "var_pop", "stddev"), anyOf(["int", "numeric"], 1)],
    [named, word("min", "max", "count"), anyOf(["text", "date", "interval", "float", "array"], 1)],
    [named, word("bool_and", "bool_or"), "bool"],
    [named, word("bit_or", "bit_xor"), "int"],
  ].map((rule) => produce(rule, 1)),
);

const modifiedAggregate = fc.oneof(
  aggregate,
  aggregate.map((node) => ({ ...node, distinct: "distinct" })),
  fc.tuple(aggregate, expression("bool", 1)).map(([node, filter]) => ({ ...node, filter })),
  fc
    .tuple(expression("text", 1), sortKey)
    .map(([text, key]) => ({ ...call("string_agg", text, string("|")), orderBy: [key, { by: ID }] })),
  fc
    .tuple(expression("numeric", 1), word("0", "0.3", "0.5"))
    .map(([by, at]) => ({ ...call("percentile_cont", string(at)), withinGroup: { by } })),
);

const windowCall = fc.oneof(
  aggregate,
  produce([named, word("row_number", "rank", "percent_rank", "cume_dist")], 0),
  produce([named, word("lag", "lead", "first_value", "last_value"), anyOf(TYPES, 1)], 0),
);

const joined = (arbitrary, separator, maxLength) =>
  fc.array(arbitrary, { minLength: 1, maxLength }).map((parts) => parts.join(separator));

/** Over few letters, so that a text matches in many ways and the choice among them shows. */
function pattern(depth) {
  const simple = word("a", "b", "c", " ", ".", "[ab]", "[^a]", "\\w");
  const atom =
    depth === 0
      ? simple
      : fc.oneof(
          simple,
          pattern(depth - 1).map((inner) => `(${inner})`),
        );
  const quantified = fc
    .tuple(atom, word("", "", "", "*", "+", "?", "*?", "+?", "{2}", "{1,2}"))
    .map((parts) => parts.join(""));
  const piece = fc.oneof({ arbitrary: quantified, weight: 12 }, word("^", "$", "\\y", "(?=a)", "(?<!b)"));
  return joined(joined(piece, "", 3), "|", 2);
}

/** Every query has a total order. */
export const QUERIES = {
  expressions: anyOf(TYPES, 3).map((value) => select([ID, value], { from: FACTS, orderBy: ascending(ID) })),
  "filters and sorts": fc
    .tuple(expression("bool", 2), sortKey, fc.integer({ min: 1, max: 6 }))
    .map(([where, key, count]) =>
      select([ID], { from: FACTS, where, orderBy: [key, { by: ID }], limit: { limit: integer(count) } }),
    ),
  groups: fc
    .tuple(sortable, modifiedAggregate)
    .map(([key, value]) => select([key, value], { from: FACTS, groupBy: [key], orderBy: ascending(integer(1)) })),
  "filtered groups": fc.tuple(sortable, modifiedAggregate, modifiedAggregate).map(([key, tested, value]) => {
    const having = unary("IS NOT NULL", tested);
    return select([value], { from: FACTS, groupBy: [key], having, orderBy: ascending(call("min", ID)) });
  }),
  "regular expressions": fc
    .tuple(joined(word("a", "b", "c", " "), "", 8).map(string), pattern(2).map(string))
    .map((args) => {
      const calls = ["regexp_match", "regexp_split_to_array", "regexp_like"].map((name) => call(name, ...args));
      return select([...calls, call("regexp_replace", ...args, string("<\\&>"), string("g"))]);
    }),
  windows: fc.tuple(windowCall, expression("bool", 1), sortKey).map(([node, part, key]) => {
    const over = { partitionBy: [part], orderBy: [key, { by: ID }] };
    return select([ID, { ...node, over }], { from: FACTS, orderBy: ascending(ID) });
  }),
  "joins and subqueries": fc
    .tuple(
      word("INNER JOIN", "LEFT JOIN"),
      COMPARISONS,
      expression("int", 1),
      expression("numeric", 1),
      word("IN", "NOT IN"),
    )
    .map(([type, op, key, value, membership]) => {
      const inner = select([ref("n", "z")], { from: [table("facts", "z")], where: binary(ref("id", "z"), "<", ID) });
      const from = [...FACTS, table("facts", "y", { type, on: binary(ref("i", "y"), op, key) })];
      return select([ID, ref("id", "y"), binary(value, membership, inner)], {
        from,
        orderBy: ascending(ID, ref("id", "y")),
      });
    }),
};
