import type { Node, RangeVar } from "@pgsql/types";
import { findAll, type QueryPlan } from "../sql/index.js";
import type { Environment } from "../sql/plan.js";
import { lastName } from "../sql/tree/nodes.js";
import { derived } from "./lazy.js";
import { relationSql, sourcesOf } from "./relation-sql.js";
import { rowSources } from "./rows/index.js";
import { procRowsByName } from "./system/recorded.js";
import { type SystemRelation, systemRelationByOid } from "./system/relations.js";

/** PostgreSQL calls these stable, not immutable, but they read only the schema and the settings that format values. */
const STABLE_FUNCTIONS = new RegExp(
  `^(?:${[
    "format_type|oidvectortypes|pg_get_(?:expr|\\w+def|function_\\w+|serial_sequence|keywords|statisticsobjdef_\\w+)",
    "(?:obj|col|shobj)_description|pg_\\w+_is_visible|pg_relation_is_publishable|pg_partition_ancestors",
    "current_(?:database|schemas?)|pg_my_temp_schema|pg_is_other_temp_schema",
    "array_to_string|concat(?:_ws)?|format|length|quote_literal|generate_series|json_build_object",
  ].join("|")})$`,
);
const SESSION_KEYWORDS = ["SVFOP_CURRENT_CATALOG", "SVFOP_CURRENT_SCHEMA"];

/** What a file of catalog/ can read that changes without DDL: row counts, sequences' positions, and rights. */
const CHANGING = /duckdb_tables|duckgres_(?:sequence_|may_write|has_privilege|database_oid)/;

const changesWithSchemaOnly = derived((relation: SystemRelation): boolean => {
  const isLive = (name: string) => rowSources[name]?.changes === "always";
  return !CHANGING.test(relationSql(relation)) && ![...sourcesOf(relation)].some(isLive);
});

function isFixedFunction(name: string): boolean {
  const overloads = procRowsByName(name);
  return STABLE_FUNCTIONS.test(name) || (overloads.length > 0 && overloads.every((proc) => proc.provolatile === "i"));
}

/** A function or type of a user's is a dependency too, and no system relation has its OID. */
export function readsOnlyCatalog({ command, dependencies, verbatim }: QueryPlan): boolean {
  if (command !== "SELECT" || verbatim.length > 0) return false;
  return dependencies.length > 0 && dependencies.every(({ oid }) => systemRelationByOid(oid));
}

/** The plan reads the catalog and nothing else, so with the same parameters it gives the same rows every time. */
export function hasFixedAnswer(node: Node, plan: QueryPlan, { schema, searchPath }: Environment): boolean {
  if (!readsOnlyCatalog(plan) || plan.volatile || plan.momentary || plan.sql.includes("'regrole'")) return false;
  const commonTables = findAll(node, "CommonTableExpr").map(({ ctename }) => ctename);
  const isFixedRelation = ({ catalogname, schemaname, relname = "" }: RangeVar) => {
    const found = schema.relation({ database: catalogname, schema: schemaname, name: relname }, searchPath);
    const relation = found && systemRelationByOid(found.oid);
    return relation ? changesWithSchemaOnly(relation) : !schemaname && commonTables.includes(relname);
  };
  return (
    findAll(node, "RangeVar").every(isFixedRelation) &&
    findAll(node, "FuncCall").every(({ funcname }) => isFixedFunction(lastName(funcname))) &&
    findAll(node, "SQLValueFunction").every(({ op = "" }) => SESSION_KEYWORDS.includes(op))
  );
}
