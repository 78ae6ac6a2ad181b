import { DuckDBListValue, listValue, structValue } from "@duckdb/node-api";
import type { ScriptFunction } from "../../engine/index.js";
import { arrayOf, type Datum, memberName, recordOf, T, type ValueType } from "../../types/index.js";
import type { CatalogContext } from "../live.js";
import { type Scope, scopeOf } from "../scope.js";

export type CatalogScript = ScriptFunction<CatalogContext>;

/** What a script knows beside its arguments. */
export interface Caller extends Scope {
  readonly context: CatalogContext;
}

/** A type of argument or result, with its form in JavaScript. */
export interface Kind<V> {
  readonly type: ValueType;
  read(datum: Datum): V;
  write(value: V): Datum;
}

function plain<V extends Datum>(type: ValueType, read: (datum: Datum) => V): Kind<V> {
  return { type, read, write: (value) => value };
}

export const oid = plain(T.oid, Number);
export const int4 = plain(T.int4, Number);
export const text = plain(T.text, String);
export const bool = plain(T.bool, Boolean);

export function listOf<V>(element: Kind<V>): Kind<readonly V[]> {
  return {
    type: arrayOf(element.type),
    read: (datum) => (datum instanceof DuckDBListValue ? datum.items.map(element.read) : []),
    write: (values) => listValue(values.map(element.write)),
  };
}

/** For results only. */
export function row(...types: readonly ValueType[]): Kind<readonly (Datum | undefined)[]> {
  return {
    type: recordOf(types.map((type, index) => ({ name: memberName(index), type }))),
    read: () => [],
    write: (values) => structValue(Object.fromEntries(values.map((value, i) => [memberName(i), value ?? null]))),
  };
}

type Values<Kinds> = { [Index in keyof Kinds]: Kinds[Index] extends Kind<infer V> ? V : never };

/**
 * The SQL function `duckgres_NAME`, which the files of catalog/ and the function table call. NULL in gives NULL out,
 * and so does `undefined` from `run`. It is volatile to DuckDB because a prepared statement outlives a snapshot.
 */
export function define<const Kinds extends readonly Kind<unknown>[], Result>(
  name: string,
  parameters: Kinds,
  result: Kind<Result>,
  run: (caller: Caller, ...args: Values<Kinds>) => Result | undefined,
): CatalogScript {
  return {
    name: `duckgres_${name}`,
    parameters: parameters.map(({ type }) => type),
    returns: result.type,
    volatile: true,
    acceptsNull: false,
    run(args, context) {
      const { snapshot, database, searchPath } = scopeOf(context.environment);
      const values = parameters.map((kind, index) => kind.read(args[index] ?? null)) as Values<Kinds>;
      const value = run({ snapshot, database, searchPath, context }, ...values);
      return value === undefined ? null : result.write(value);
    },
  };
}
