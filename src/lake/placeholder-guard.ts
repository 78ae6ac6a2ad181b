import { DuckDBListValue, DuckDBStructValue } from "@duckdb/node-api";
import type { Guard } from "../engine/guard.js";
import { PgError, SqlState } from "../errors.js";
import type { Datum } from "../types/index.js";

/**
 * DuckLake 1.0 fills these into its metadata queries after it has pasted in names, comments, views, filters and
 * inlined rows. A user's text that holds one is silently changed.
 */
const PLACEHOLDER =
  /\{(?:AUTHOR|COMMIT_(?:EXTRA_INFO|MESSAGE)|DATA_PATH|METADATA_[A-Z_]+|NEXT_(?:CATALOG|FILE)_ID|SCHEMA_VERSION|SNAPSHOT_ID)\}/;

export const guardPlaceholders: Guard = async (request, next) => {
  const found = placeholderIn(request.sql) ?? firstPlaceholder(request.values?.map(({ datum }) => datum) ?? []);
  if (found === undefined) return next(request);
  throw new PgError(SqlState.featureNotSupported, `on a lake, a statement cannot contain the text "${found}"`, {
    detail: "DuckLake would replace it with something else.",
  });
};

function placeholderIn(datum: Datum): string | undefined {
  if (datum instanceof DuckDBListValue) return firstPlaceholder(datum.items);
  if (datum instanceof DuckDBStructValue) return firstPlaceholder(Object.values(datum.entries));
  return typeof datum === "string" ? PLACEHOLDER.exec(datum)?.[0] : undefined;
}

function firstPlaceholder(data: readonly Datum[]): string | undefined {
  return data.map(placeholderIn).find((found) => found !== undefined);
}
