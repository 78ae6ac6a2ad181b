/**
 * Runs compiled SQL that reads only the catalog, without DuckDB, whose planner takes many times as long over such a
 * query as PostgreSQL takes to answer it. The answer is DuckDB's or none: see docs/catalog.md.
 */

import type { DuckDBDataChunk, DuckDBType } from "@duckdb/node-api";
import { PgError } from "../../errors.js";
import { scriptFunctions } from "../../sql/index.js";
import { type Field, type TypedDatum, toDuckDb } from "../../types/index.js";
import type { CatalogContext } from "../live.js";
import { canFill, chunked, chunkOf } from "../scan/column-image.js";
import { catalogScripts } from "../scripts/index.js";
import { Declined, decline } from "./declined.js";
import { constant, literal } from "./expr.js";
import { bindExpression } from "./expressions.js";
import { bindQuery } from "./queries.js";
import { Evaluation, Scope } from "./scope.js";
import { type Parser, type Shape, shapeOf } from "./shapes.js";
import { isPlain, sameType, wider } from "./types.js";
import { fromDatum } from "./values.js";

interface CatalogQuery {
  readonly sql: string;
  readonly values: readonly TypedDatum[];
  readonly columns: readonly Field[];
}

export type Evaluated =
  | { readonly kind: "rows"; readonly types: readonly DuckDBType[]; readonly chunks: readonly DuckDBDataChunk[] }
  | { readonly kind: "declined"; readonly reason: string };

const LONGEST_SQL = 100_000;

const binder = { expression: bindExpression, query: bindQuery };

/** Those without effects, since DuckDB may have to run the query again. */
const scripts = new Map(
  [...scriptFunctions.filter(({ volatile }) => !volatile), ...catalogScripts].map((script) => [script.name, script]),
);

export async function evaluate(query: CatalogQuery, context: CatalogContext, parse: Parser): Promise<Evaluated> {
  const { sql, values } = query;
  const shape = sql.length <= LONGEST_SQL ? await shapeOf(sql, values.length, parse) : undefined;
  try {
    return run(shape ?? decline("its syntax"), query, context);
  } catch (thrown) {
    if (thrown instanceof Declined) return { kind: "declined", reason: thrown.reason };
    // Whether a script's error is met depends on the order of evaluation. A RangeError is a full stack.
    if (thrown instanceof PgError || thrown instanceof RangeError) return { kind: "declined", reason: thrown.message };
    throw thrown;
  }
}

function run({ tree, literals }: Shape, { values, columns }: CatalogQuery, context: CatalogContext): Evaluated {
  const parameters = [...values.map(parameter), ...literals.map(literal)];
  const types = columns.map(({ type }) => toDuckDb(type));
  if (!types.every(canFill)) decline("the type of a column");
  const query = new Scope(new Evaluation(binder, context, scripts, parameters)).query(tree);
  const fits = (type: DuckDBType, index: number) => sameType(wider(query.columns[index]?.type ?? type, type), type);
  if (types.length !== query.columns.length || !types.every(fits)) decline("other columns than the plan has");
  return { kind: "rows", types, chunks: chunked(query.rows()).map((rows) => chunkOf(types, rows)) };
}

function parameter({ datum, type }: TypedDatum) {
  const held = toDuckDb(type);
  return isPlain(held) ? constant(held, fromDatum(datum)) : decline(`a parameter of type ${held}`);
}
