/**
 * Pools send one query of constants over and over, and tools the same catalog queries on every connection. A database
 * keeps the small answers that only DDL can change.
 */

import type { Node, TypeCast } from "@pgsql/types";
import { LRUCache } from "lru-cache";
import { hasFixedAnswer } from "../../catalog/index.js";
import { derived } from "../../catalog/lazy.js";
import type { Database } from "../../engine/index.js";
import { tokenize } from "../../engine/tokens.js";
import { findAll, type QueryPlan } from "../../sql/index.js";
import { lastName, unwrap } from "../../sql/tree/nodes.js";
import {
  builtinType,
  DEFAULT_FORMAT_SETTINGS,
  literalSql,
  type TypedDatum,
  type ValueType,
} from "../../types/index.js";
import type { Backend } from "../backend.js";
import { listedRows, type RowSource, type Slice } from "../rows/batch.js";
import { NO_FOOTPRINT } from "../transaction/footprint.js";
import type { Result } from "./command.js";

const BYTES_PER_DATABASE = 32 * 2 ** 20;
const BYTES_PER_ANSWER = 8 * 2 ** 20;
/** What one column of a chunk can take, however few rows it holds. */
const BYTES_PER_VECTOR = 32 * 2 ** 10;
const CAN_CHANGE = ["RangeVar", "RangeFunction", "FuncCall", "SQLValueFunction", "ColumnRef"] as const;
const LONGEST_KEY = 4096;

const answers = new WeakMap<Database, LRUCache<string, readonly Slice[]>>();
let lastPlanNumber = 0;

/** A query of a catalog that is always empty loses its parameters in compiling, and has one answer for them all. */
const identityOf = derived(({ sql, parameters }: QueryPlan) => ({
  number: ++lastPlanNumber,
  readsValues: parameters.length > 0 && tokenize(sql).some(({ kind }) => kind === "parameter"),
}));

function answersOf(database: Database): LRUCache<string, readonly Slice[]> {
  const kept = answers.get(database) ?? new LRUCache({ maxSize: BYTES_PER_DATABASE, maxEntrySize: BYTES_PER_ANSWER });
  answers.set(database, kept);
  return kept;
}

/** PostgreSQL's categories of dates and times, and of ranges. */
const READS_NOW = ["D", "R"];

/** A regrole follows the configuration's users, and a computed text can be `now`. A literal `now` is `momentary`. */
function castsChangingValue(node: Node, { parameters }: QueryPlan): boolean {
  const changes = ({ arg, typeName }: TypeCast) => {
    const type = builtinType(lastName(typeName?.names));
    return isRole(type) || (!unwrap(arg, "A_Const") && READS_NOW.includes(type?.pg.category ?? ""));
  };
  return findAll(node, "TypeCast").some(changes) || parameters.some(isRole);
}

function isRole(type: ValueType | undefined): boolean {
  return (type?.element ?? type)?.pg.name === "regrole";
}

export function isKeepable({ environment }: Backend, node: Node, plan: QueryPlan): boolean {
  const { command, bounded, volatile, parameters, dependencies } = plan;
  if (dependencies.length > 0) return hasFixedAnswer(node, plan, environment) && !castsChangingValue(node, plan);
  if (command !== "SELECT" || !bounded || volatile || parameters.length > 0) return false;
  return CAN_CHANGE.every((tag) => findAll(node, tag).length === 0) && !castsChangingValue(node, plan);
}

/** For a plan that `isKeepable`. `read` runs it, if its answer is not known. */
export async function keptAnswer(
  backend: Backend,
  plan: QueryPlan,
  values: readonly TypedDatum[],
  read: () => Promise<Result>,
): Promise<Result> {
  const { number, readsValues } = identityOf(plan);
  // A portal can run after DDL or a SET that followed its Bind, and then reads the catalog as it is by then.
  const { schema, searchPath } = backend.environment;
  const key = [number, schema.version, searchPath, ...(readsValues ? values.map(literalSql) : [])].join("\0");
  const kept = answersOf(backend.connection.database);
  const known = kept.get(key);
  if (known) {
    await backend.claimEngine();
    await backend.transaction.read(NO_FOOTPRINT, false);
    return { tag: "SELECT", counted: true, rows: listedRows(known) };
  }
  const result = await read();
  if (!result.rows || key.length > LONGEST_KEY) return result;
  const width = plan.columns?.length ?? 0;
  const chunkBytes = (width + 1) * BYTES_PER_VECTOR;
  const keep = (slices: readonly Slice[]) =>
    kept.set(key, slices, { size: LONGEST_KEY + slices.length * chunkBytes + textBytes(slices, width) });
  return { ...result, rows: recording(result.rows, BYTES_PER_ANSWER / chunkBytes, keep) };
}

/** Long strings lie outside their vectors. */
function textBytes(slices: readonly Slice[], width: number): number {
  const format = { formats: new Array(width).fill(0), settings: DEFAULT_FORMAT_SETTINGS };
  let bytes = 0;
  for (const { batch, from, to } of slices) for (const piece of batch.encode(format, from, to)) bytes += piece.length;
  return bytes;
}

/** Passes the rows on, and gives them to `keep` if they come to their end within `limit` slices. */
function recording(source: RowSource, limit: number, keep: (slices: readonly Slice[]) => void): RowSource {
  let slices: Slice[] | undefined = [];
  return {
    async next() {
      const slice = await source.next().catch((error) => {
        slices = undefined;
        throw error;
      });
      if (slice) slices?.push(slice);
      else if (slices) keep(slices);
      if (!slice || (slices && slices.length > limit)) slices = undefined;
      return slice;
    },
    close() {
      slices = undefined;
      return source.close();
    },
  };
}
