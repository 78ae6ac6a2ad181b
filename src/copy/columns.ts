import { PgError, SqlState } from "../errors.js";
import type { Column, Relation } from "../sql/index.js";
import type { ColumnChoice } from "./options.js";

/** A table's columns, or a query's. */
export interface ColumnSource<Item extends { readonly name: string }> {
  readonly columns: readonly Item[];
  readonly table?: Pick<Relation, "name" | "native">;
}

function findAll<Item extends { readonly name: string }>(
  { columns, table }: ColumnSource<Item>,
  names: readonly string[],
): Item[] {
  const found: Item[] = [];
  for (const name of names) {
    const column =
      columns.find((each) => each.name === name) ??
      (table?.native ? columns.find((each) => each.name.toLowerCase() === name.toLowerCase()) : undefined);
    if (!column) {
      const owner = table ? ` of relation "${table.name}"` : "";
      throw new PgError(SqlState.undefinedColumn, `column "${name}"${owner} does not exist`);
    }
    if (found.includes(column))
      throw new PgError(SqlState.duplicateColumn, `column "${name}" specified more than once`);
    found.push(column);
  }
  return found;
}

export type CopiedColumn = Pick<Column, "name" | "type" | "notNull" | "generatedSql">;

/** The columns that the data holds: those listed, or all that are not generated. */
export function copiedColumns(source: ColumnSource<CopiedColumn>, listed: readonly string[]): CopiedColumn[] {
  if (listed.length === 0) return source.columns.filter(({ generatedSql }) => generatedSql === undefined);
  const columns = findAll(source, listed);
  const generated = columns.find(({ generatedSql }) => generatedSql !== undefined);
  if (!generated) return columns;
  throw new PgError(SqlState.invalidColumnReference, `column "${generated.name}" is a generated column`, {
    detail: "Generated columns cannot be used in COPY.",
  });
}

/** For each copied column, whether an option such as FORCE_NULL names it. */
export function chosen<Item extends { readonly name: string }>(
  source: ColumnSource<Item>,
  copied: readonly Item[],
  option: string,
  choice: ColumnChoice,
): boolean[] {
  const named = choice === "all" ? copied : findAll(source, choice);
  const stray = named.find((column) => !copied.includes(column));
  if (stray)
    throw new PgError(SqlState.invalidColumnReference, `${option} column "${stray.name}" not referenced by COPY`);
  return copied.map((column) => named.includes(column));
}
