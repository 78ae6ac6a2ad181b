import type { Node, RangeVar } from "@pgsql/types";
import { tokenize } from "../engine/tokens.js";
import { findAll, type QueryPlan } from "../sql/index.js";
import type { Environment } from "../sql/plan.js";
import { lastName } from "../sql/tree/nodes.js";
import { derived } from "./lazy.js";
import { relationSql, sourcesOf } from "./relation-sql.js";
import { rowSources } from "./rows/index.js";
import { procRowsByName } from "./system/recorded.js";
import { type SystemRelation, systemRelationByOid } from "./system/relations.js";

/** PostgreSQL calls these stable, not immutable, but they read only the schema and the settings that format values. */
const STABLE_FUNCTIONS = new Set(
  `format_type oidvectortypes pg_get_expr pg_get_constraintdef pg_get_functiondef pg_get_indexdef pg_get_partkeydef
  pg_get_ruledef pg_get_triggerdef pg_get_viewdef pg_get_partition_constraintdef pg_get_serial_sequence pg_get_keywords
  pg_get_function_arguments pg_get_function_identity_arguments pg_get_function_result pg_get_function_sqlbody
  pg_get_statisticsobjdef pg_get_statisticsobjdef_columns obj_description col_description shobj_description
  pg_table_is_visible pg_type_is_visible pg_function_is_visible pg_collation_is_visible pg_operator_is_visible
  pg_relation_is_publishable pg_partition_ancestors current_database current_schema current_schemas pg_my_temp_schema
  pg_is_other_temp_schema array_to_string concat concat_ws format length quote_literal generate_series
  json_build_object`.split(/\s+/),
);
const SESSION_KEYWORDS = ["SVFOP_CURRENT_CATALOG", "SVFOP_CURRENT_SCHEMA"];

/** What a file of catalog/ can read that changes without DDL: row counts, sequences' positions, and rights. */
const CHANGING = new Set([
  "duckdb_tables",
  "duckgres_sequence_called",
  "duckgres_sequence_value",
  "duckgres_may_write",
  "duckgres_has_privilege",
  "duckgres_database_oid",
]);

const changesWithSchemaOnly = derived((relation: SystemRelation): boolean => {
  const isLive = (name: string) => rowSources[name]?.changes === "always";
  return (
    !tokenize(relationSql(relation)).some(({ key }) => CHANGING.has(key)) && ![...sourcesOf(relation)].some(isLive)
  );
});

function isFixedFunction(name: string): boolean {
  const overloads = procRowsByName(name);
  return STABLE_FUNCTIONS.has(name) || (overloads.length > 0 && overloads.every((proc) => proc.provolatile === "i"));
}

/** A function or type of a user's is a dependency too, and no system relation has its OID. */
export function readsOnlyCatalog({ command, dependencies, verbatim }: QueryPlan): boolean {
  if (command !== "SELECT" || verbatim.length > 0) return false;
  return dependencies.length > 0 && dependencies.every(({ oid }) => systemRelationByOid(oid));
}

/** The plan reads the catalog and nothing else, and calls no function whose result can change without DDL. */
export function hasFixedAnswer(node: Node, plan: QueryPlan, { schema, searchPath }: Environment): boolean {
  if (!readsOnlyCatalog(plan) || plan.volatile || plan.momentary) return false;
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
