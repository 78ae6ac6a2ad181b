/** The current time. DuckDB's `now()` is the start of the transaction, as PostgreSQL's is. */

import { timestampTZValue } from "@duckdb/node-api";
import { quoteText } from "../../../quote.js";
import { T } from "../../../types/index.js";
import type { Call, FunctionTable } from "../table.js";
import { scalar, script } from "../table.js";

/** The precise clock drifts from the system's, which only counts milliseconds; this is the one within the other. */
function clockMicros(): bigint {
  const earliest = Date.now() * 1000;
  const precise = Math.round((performance.timeOrigin + performance.now()) * 1000);
  return BigInt(Math.min(Math.max(precise, earliest), earliest + 999));
}

function timeOfDay(call: Call): string {
  const pattern = "Dy Mon DD HH24:MI:SS.US YYYY TZ";
  return call.invoke("to_char", call.invoke("clock_timestamp"), { sql: quoteText(pattern), type: T.text }).sql;
}

export const clockFunctions: FunctionTable = {
  "now() timestamptz": "now()",
  "transaction_timestamp() timestamptz": "now()",
  "current_timestamp() timestamptz": "now()",
  "localtimestamp() timestamp": "CAST(now() AS TIMESTAMP)",
  "current_date() date": "CAST(now() AS DATE)",
  "localtime() time": "CAST(CAST(now() AS TIMESTAMP) AS TIME)",
  "current_time() timetz": "CAST(now() AS TIMETZ)",
  "clock_timestamp() timestamptz": script(() => timestampTZValue(clockMicros()), { volatile: true }),
  "timeofday() text": scalar(timeOfDay, { volatile: true }),
};
