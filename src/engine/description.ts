import {
  type DuckDBConnection,
  type DuckDBPreparedStatement,
  type DuckDBType,
  DuckDBTypeId,
  StatementType,
} from "@duckdb/node-api";
import { type Field, fromDuckDb, type ValueType } from "../types/index.js";
import { isCompound } from "./statement-runner.js";

/** What DuckDB's binder says of a statement. */
export interface Description {
  readonly type: StatementType;
  /** Undefined while a parameter of unknown type hides them. */
  readonly columns: readonly Field[] | undefined;
  /** By number, from `$1`. Undefined where DuckDB infers no type. */
  readonly parameters: readonly (ValueType | undefined)[];
}

export async function describeStatement(connection: DuckDBConnection, sql: string): Promise<Description> {
  const prepared = await connection.prepare(sql).catch((error) => {
    if (isCompound(error)) return prepareCompound(connection, sql);
    throw error;
  });
  try {
    return { type: prepared.statementType, columns: columnsOf(prepared), parameters: parametersOf(prepared) };
  } finally {
    prepared.destroySync();
  }
}

/**
 * DuckDB's parser makes several statements of some. A PIVOT's columns come from the data, so the temporary enums that
 * collect them must be made first. Any other is described by its first real part.
 */
async function prepareCompound(connection: DuckDBConnection, sql: string): Promise<DuckDBPreparedStatement> {
  const parts = await connection.extractStatements(sql);
  for (let index = 0; ; index++) {
    const prepared = await parts.prepare(index);
    const type = prepared.statementType;
    const preliminary = [StatementType.CREATE, StatementType.TRANSACTION, StatementType.SET].includes(type);
    if (!preliminary || index === parts.count - 1) return prepared;
    try {
      if (type === StatementType.CREATE) await prepared.run();
    } finally {
      prepared.destroySync();
    }
  }
}

function columnsOf(prepared: DuckDBPreparedStatement): Field[] | undefined {
  const indexes = Array.from({ length: prepared.columnCount }, (_, index) => index);
  if (indexes.some((index) => prepared.columnTypeId(index) === DuckDBTypeId.INVALID)) return undefined;
  return indexes.map((index) => ({ name: prepared.columnName(index), type: fromDuckDb(prepared.columnType(index)) }));
}

function parametersOf(prepared: DuckDBPreparedStatement): (ValueType | undefined)[] {
  return Array.from({ length: prepared.parameterCount }, (_, index) => {
    const type = parameterType(prepared, index + 1);
    return type && fromDuckDb(type);
  });
}

function parameterType(prepared: DuckDBPreparedStatement, number: number): DuckDBType | undefined {
  try {
    return prepared.parameterType(number);
  } catch {
    return undefined;
  }
}
