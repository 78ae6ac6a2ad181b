import { SqlState } from "../../errors.js";
import { raise } from "../../sql/expr.js";
import { KEPT_FLOAT, KEPT_UUID } from "../../sql/functions/session.js";
import { type Datum, literalSql, T } from "../../types/index.js";
import { replaceCalls } from "../calls.js";

/**
 * DuckDB's own functions that would give something else in a replay. A temporary macro of the same name hides each,
 * also inside views and column defaults.
 */
export interface Shadow {
  readonly create: string;
  readonly drop: string;
}

function shadow(macros: Readonly<Record<string, string>>): Shadow {
  const entries = Object.entries(macros);
  return {
    create: entries.map(([call, body]) => `CREATE OR REPLACE TEMP MACRO ${call} AS ${body}`).join("; "),
    drop: entries.map(([call]) => `DROP MACRO IF EXISTS temp.main.${call.replace(/\(.*/, "")}`).join("; "),
  };
}

/** Stops the clock at the start of the transaction that the client knows. */
export function clockShadow(startedAt: Datum): Shadow {
  const now = literalSql({ datum: startedAt, type: T.timestamptz });
  return shadow({
    "now()": now,
    "get_current_timestamp()": now,
    "transaction_timestamp()": now,
    '"current_date"()': `CAST(${now} AS DATE)`,
    "today()": `CAST(${now} AS DATE)`,
    "get_current_time()": `CAST(${now} AS TIMETZ)`,
    "current_localtimestamp()": `CAST(${now} AS TIMESTAMP)`,
    "current_localtime()": `CAST(CAST(${now} AS TIMESTAMP) AS TIME)`,
  });
}

const unrecorded = (type: string) =>
  `CAST(${raise(SqlState.serializationFailure, "a statement used random or sequence values that were not recorded")} AS ${type})`;

/** Makes a replay fail on any call whose first result was not recorded. */
export const chanceShadow = shadow({
  "random()": unrecorded("DOUBLE"),
  "gen_random_uuid()": unrecorded("UUID"),
  "uuid()": unrecorded("UUID"),
  "uuidv4()": unrecorded("UUID"),
  "uuidv7()": unrecorded("UUID"),
  "nextval(name)": unrecorded("BIGINT"),
  "currval(name)": unrecorded("BIGINT"),
});

const KEEPERS = new Map([
  ["random", KEPT_FLOAT],
  ...["gen_random_uuid", "uuid", "uuidv4", "uuidv7"].map((name) => [name, KEPT_UUID] as const),
]);

/** Passes compiled SQL's random values through a script, which is where they are recorded. */
export function recordingChance(sql: string): string {
  if (!/random|uuid/.test(sql)) return sql;
  return replaceCalls(sql, (name) => {
    const keeper = KEEPERS.get(name);
    return keeper && `${keeper}(system.main.${name}())`;
  });
}
