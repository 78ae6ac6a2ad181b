import { DuckDBDataChunk } from "@duckdb/node-api";
import { PgError } from "../../errors.js";
import { formatText, toDuckDb } from "../../types/index.js";
import { fedType, type ParsedChunk } from "./feed.js";
import { located, type Target } from "./rows.js";

/** Data exceptions and constraint violations: the errors that a row can be blamed for. */
const ROW_ERROR = /^2[23]/;
const DUPLICATE_KEY = /^Key \((.*?)\)=\((.*)\) already exists\.$/s;

/** DuckDB does not say which row it refused. A duplicate key is looked up in the batch; otherwise all of it is named. */
export function locateRefusal(error: unknown, target: Target, chunks: readonly ParsedChunk[]): unknown {
  if (!(error instanceof PgError && ROW_ERROR.test(error.code))) return error;
  const [, names, values] = DUPLICATE_KEY.exec(error.fields.detail ?? "") ?? [];
  const [first, second] =
    names === undefined || values === undefined ? [] : linesWithKey(target, chunks, names, values);
  const from = second ?? first ?? chunks[0]?.lines[0];
  const to = second ?? first ?? chunks.at(-1)?.lines.at(-1);
  return located(error, `COPY ${target.table}, ${from === to ? `line ${from}` : `lines ${from} to ${to}`}`);
}

function* linesWithKey(
  { columns, options }: Target,
  chunks: readonly ParsedChunk[],
  names: string,
  values: string,
): Generator<number> {
  const wanted = names.split(", ").map((name) => name.replace(/^"(.*)"$/s, "$1").replaceAll('""', '"'));
  const key = wanted.flatMap((name) => [...columns.entries()].filter(([, column]) => column.name === name));
  if (key.length < wanted.length) return;
  const types = key.map(([, { type }]) => fedType(type));
  for (const { lines, columns: fills } of chunks) {
    const keys = DuckDBDataChunk.create(types.map(toDuckDb), lines.length);
    for (const [position, [index]] of key.entries()) fills[index]?.(keys, position);
    for (const [row, datums] of keys.getRows().entries()) {
      const texts = types.map((type, position) => {
        const datum = datums[position] ?? null;
        return datum === null ? "null" : formatText(datum, type, options.settings);
      });
      if (texts.join(", ") === values) yield lines[row] ?? 0;
    }
  }
}
