import { RANGE_SUBTYPES } from "../../types/range-layout.js";
import { alike, forEach } from "./entries.js";
import type { FunctionTable, Library } from "./table.js";

export const COMPARISONS: readonly string[] = ["=", "<>", "<", "<=", ">", ">="];

/** Each type is compared with itself, and with the others of its group, as DuckDB compares the values it holds. */
const GROUPS = [
  ["int2", "int4", "int8"],
  ["float4", "float8"],
  ["text", "name"],
  ["date", "timestamp", "timestamptz"],
  ...[
    ...["bool", "numeric", "bpchar", "char", "bytea", "uuid", "jsonb", "bit", "varbit", "time", "timetz", "interval"],
    ...["inet", "macaddr", "oid", "xid", "tid", "oidvector", "anyenum", "anyarray", "record"],
    ...["pg_lsn", "xid8", "money", ...Object.keys(RANGE_SUBTYPES)],
  ].map((type) => [type]),
];

function comparisons(): FunctionTable {
  const pairs = GROUPS.flatMap((group) => group.flatMap((left) => group.map((right) => `${left}, ${right}`)));
  return Object.fromEntries(
    pairs.flatMap((pair) => COMPARISONS.map((operator) => [`${operator}(${pair}) bool`, `$1 ${operator} $2`])),
  );
}

export const comparison: Library = {
  functions: {
    ...comparisons(),
    // Text is ordered by its bytes already.
    ...forEach(["<", "<=", ">", ">="], (operator) =>
      alike([`~${operator}~(text, text) bool`, `~${operator}~(bpchar, bpchar) bool`], `$1 ${operator} $2`),
    ),
    "=(xid, int4) bool": "$1 = $2",
    "<>(xid, int4) bool": "$1 <> $2",
  },
};
