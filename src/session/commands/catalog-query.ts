import { evaluate } from "../../catalog/index.js";
import type { QueryPlan } from "../../sql/index.js";
import type { TypedDatum } from "../../types/index.js";
import type { Backend } from "../backend.js";
import { listedRows, type RowSource, slicer } from "../rows/batch.js";

/** The rows of a query that reads no table of a user's, if the catalog's own evaluator takes it. */
export async function evaluatedRows(
  { connection: { context, database } }: Backend,
  plan: QueryPlan,
  values: readonly TypedDatum[],
): Promise<RowSource | undefined> {
  const columns = plan.columns ?? [];
  const parse = (text: string) => database.inspector.syntaxTree(text);
  const answer = context && (await evaluate({ sql: plan.sql, values, columns }, context, parse));
  return answer?.kind === "rows" ? listedRows(answer.chunks.map(slicer(columns, answer.types))) : undefined;
}
