import type { Connection, Description } from "../../engine/index.js";
import { tokensOf } from "../../engine/tokens.js";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, type Field, T, type ValueType } from "../../types/index.js";

type Types = readonly (ValueType | undefined)[];

/** What a parameter is tried as, in order, where neither the client nor DuckDB gives its type. */
const GUESSES = [T.text, T.int4, T.interval, arrayOf(T.text), arrayOf(T.int8)];

/** The parameter types and columns of a statement in DuckDB's syntax. One untyped parameter hides all its columns. */
export async function nativeTypes(
  connection: Connection,
  sql: string,
  declared: Types,
  description: Description,
): Promise<{ parameters: ValueType[]; fields: readonly Field[] }> {
  const count = Math.max(declared.length, description.parameters.length);
  const types = Array.from({ length: count }, (_, index) => declared[index] ?? description.parameters[index]);
  const describe = (given: Types) => connection.describe(withStandIns(sql, given));
  for (const [index, type] of types.entries()) {
    if (type) continue;
    types[index] = await guess((candidate) => describe(types.with(index, candidate)).then(columnOids, () => undefined));
  }
  const settled = declared.every((type, index) => !type || type.duckdb === description.parameters[index]?.duckdb);
  const fields = (settled && description.columns) || (await describe(types).catch(explainPath));
  return { parameters: types.map((type) => type ?? T.text), fields };
}

/** The statement has been bound with its parameters in place, so a file that is missing now is a stand-in. */
function explainPath(error: unknown): never {
  if (!(error instanceof PgError && error.code === SqlState.undefinedFile)) throw error;
  throw new PgError(SqlState.featureNotSupported, "the path of a file to read cannot be a parameter", {
    detail: "A statement's columns are fixed when it is prepared, before its parameters have values.",
    hint: "Write the path as a constant.",
  });
}

const columnOids = (fields: readonly Field[]) => fields.map(({ type }) => type.pg.oid).join();

/** `columnsWith` gives undefined for a type that does not bind. */
async function guess(columnsWith: (type: ValueType) => Promise<string | undefined>): Promise<ValueType> {
  for (const type of GUESSES) {
    const columns = await columnsWith(type);
    if (columns === undefined) continue;
    // Any number will do, unless a fraction would change the result's types.
    return type === T.int4 && (await columnsWith(T.numeric)) === columns ? T.numeric : type;
  }
  return T.text;
}

/** For binding only. DuckDB treats a text value as it does a quoted literal, which can become any type. */
function withStandIns(sql: string, types: Types): string {
  let result = "";
  let copied = 0;
  let unnumbered = 0;
  let kept = 0;
  for (const { kind, text, start, end } of tokensOf(sql)) {
    const number =
      kind === "parameter" && (text === "?" ? ++unnumbered : text.startsWith("$") && Number(text.slice(1)));
    if (!number) continue;
    const held = types[number - 1]?.duckdb;
    result += sql.slice(copied, start) + (held === "VARCHAR" ? "'1'" : held ? `CAST($${++kept} AS ${held})` : "NULL");
    copied = end;
  }
  return result + sql.slice(copied);
}
