import { nextValueSql } from "../../sql/functions/sequences.js";
import type { ColumnDef } from "../model.js";

/** DuckDB SQL for the value of a column that an INSERT leaves out. A generated column has none. */
export function columnDefaultSql(column: ColumnDef): string | undefined {
  if (column.identity) return `CAST(${nextValueSql(column.identity.sequence)} AS ${column.type.duckdb})`;
  return column.generated ? undefined : column.default?.sql;
}
