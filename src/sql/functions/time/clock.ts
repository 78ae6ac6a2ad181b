/** The current time. DuckDB's `now()` is the start of the transaction, as PostgreSQL's is. */

import { timestampTZValue } from "@duckdb/node-api";
import { textLiteral } from "../entries.js";
import type { Call, FunctionTable, Translation } from "../table.js";
import { scalar, script } from "../table.js";

/** The precise clock drifts from the system's, which only counts milliseconds; this is the one within the other. */
function clockMicros(): bigint {
  const earliest = Date.now() * 1000;
  const precise = Math.round((performance.timeOrigin + performance.now()) * 1000);
  return BigInt(Math.min(Math.max(precise, earliest), earliest + 999));
}

function timeOfDay(call: Call): string {
  return call.invoke("to_char", call.invoke("clock_timestamp"), textLiteral("Dy Mon DD HH24:MI:SS.US YYYY TZ")).sql;
}

export const ofNow = (translate: Translation) => scalar(translate, { needs: "clock" });

export const clockFunctions: FunctionTable = {
  "now() timestamptz": ofNow("now()"),
  "transaction_timestamp() timestamptz": ofNow("now()"),
  "current_timestamp() timestamptz": ofNow("now()"),
  "localtimestamp() timestamp": ofNow("CAST(now() AS TIMESTAMP)"),
  "current_date() date": ofNow("CAST(now() AS DATE)"),
  "localtime() time": ofNow("CAST(CAST(now() AS TIMESTAMP) AS TIME)"),
  "current_time() timetz": ofNow("CAST(now() AS TIMETZ)"),
  "clock_timestamp() timestamptz": script(() => timestampTZValue(clockMicros()), { volatile: true }),
  "timeofday() text": scalar(timeOfDay, { volatile: true }),
};
