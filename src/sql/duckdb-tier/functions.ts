/** PostgreSQL's functions in the DuckDB tier, where the arguments' types are known only to DuckDB. */

import { PgError, SqlState } from "../../errors.js";
import { escapeRegex, quoteText } from "../../quote.js";
import { builtinType } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { type Expr, raise } from "../expr.js";
import { integerLiteral } from "../functions/entries.js";
import { registry } from "../functions/index.js";
import { NAMESAKES } from "../functions/namesakes.js";
import type { Environment } from "../plan.js";
import { coerce, isObjectName } from "../resolve/coerce.js";
import { detachedScope } from "../resolve/index.js";
import { untypedLiteral } from "../resolve/literals.js";
import { required } from "../tree/nodes.js";

/** DuckDB has functions of these names too, but they know nothing of the session or of the server's catalog. */
const ABOUT_THE_SERVER =
  /^(pg_|has_|txid_|inet_)|_description$|^(current_(database|schemas?|user)|session_user|version|format_type|nextval|currval)$/;
/** DuckDB's grammar knows these, though its catalog does not. */
const SYNTAX = new Set([
  "extract",
  "overlay",
  "overlaps",
  "position",
  "date",
  "current_time",
  "current_timestamp",
  "localtime",
  "localtimestamp",
]);

/** What DuckDB's `typeof` may say of an argument for each declared type, beside that type's own name. */
const ALSO_ACCEPTED: Readonly<Record<string, string>> = {
  int4: "U?(TINY|SMALL)INT",
  int8: "U?INTEGER",
  oid: "U?(INTEGER|BIGINT)",
  numeric: "DECIMAL.*|U?HUGEINT|UBIGINT",
  float8: "FLOAT",
  text: 'ENUM.*|"NULL"',
  timestamp: "TIMESTAMP_.*",
  timestamptz: "DATE",
};

export function isServerFunction(name: string): boolean {
  return registry.named(name).length > 0 && !SYNTAX.has(name) && (!NAMESAKES.has(name) || ABOUT_THE_SERVER.test(name));
}

interface Branch {
  readonly types: readonly (ValueType | undefined)[];
  readonly result: Expr;
}

/** `args` are DuckDB SQL. Undefined leaves the call to DuckDB. */
export function translateCall(name: string, args: readonly string[], environment: Environment): string | undefined {
  const literals = args.map(literal);
  const branches = registry.named(name).flatMap(({ parameters, definition, returnsSet }): Branch[] => {
    if (definition.kind !== "scalar" || returnsSet || parameters.length < args.length) return [];
    const declared = args.map((_, index) => (literals[index] ? undefined : required(parameters[index]).type));
    const types = declared.filter((type) => typeof type !== "string");
    if (types.length < declared.length) return [];
    const values = types.map(
      (type, index) => literals[index] ?? { sql: `CAST(${args[index]} AS ${type?.duckdb})`, type: required(type) },
    );
    try {
      return [{ types, result: detachedScope(environment).invoke(name, ...values) }];
    } catch (error) {
      if (error instanceof PgError && error.code === SqlState.undefinedFunction) return [];
      throw error;
    }
  });
  const [first] = branches;
  if (!first || branches.every(({ result }) => result.sql === first.result.sql)) return first?.result.sql;

  // `typeof` is a constant to DuckDB, so only one branch is left when the statement runs.
  const whens = branches.map(
    ({ types, result }) =>
      `WHEN ${types.flatMap((type, index) => (type ? accepts(type, args[index]) : [])).join(" AND ")} THEN ${result.sql}`,
  );
  const missing = raise(SqlState.undefinedFunction, `function ${name} does not exist for these argument types`);
  const oneType = branches.every(({ result }) => result.type.duckdb === first.result.type.duckdb);
  return oneType ? `(CASE ${whens.join(" ")} ELSE ${missing} END)` : undefined;
}

function accepts({ pg, duckdb }: ValueType, sql: string | undefined): string {
  const own = escapeRegex(duckdb.replace("TIMESTAMPTZ", "TIMESTAMP WITH TIME ZONE"));
  return `regexp_full_match(typeof(${sql}), ${quoteText([own, ALSO_ACCEPTED[pg.name] ?? own].join("|"))})`;
}

/** The OID that a literal cast to one of the reg* types names. Undefined for any other cast. */
export function objectNumber(sql: string, typeName: string, environment: Environment): string | undefined {
  const [value, type] = [literal(sql), builtinType(typeName)];
  return value && type && isObjectName(type)
    ? coerce(detachedScope(environment), value, type, "explicit").sql
    : undefined;
}

function literal(sql: string): Expr | undefined {
  if (/^\d{1,9}$/.test(sql)) return integerLiteral(Number(sql));
  return /^'(?:[^']|'')*'$/.test(sql) ? untypedLiteral(sql.slice(1, -1).replaceAll("''", "'")) : undefined;
}
