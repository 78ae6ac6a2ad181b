/** Casts to and from text. ISO spellings stay inside DuckDB; the others go to the type's own functions. */

import { inputScript, outputScript } from "../conversions.js";
import { type CastDefinition, type CastTable, cast } from "../table.js";
import { offsetText } from "./clock-parts.js";
import { inSessionZone } from "./sql-zones.js";

/** Spellings that DuckDB and PostgreSQL read alike, whatever the DateStyle. */
const DATE = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const HOUR_MINUTE = String.raw`([01]\d|2[0-3]):[0-5]\d`;
const SECONDS = String.raw`:[0-5]\d(\.\d{1,6})?`;
const OFFSET = String.raw`(Z|[+-](0\d|1[0-5])(:?[0-5]\d)?)`;
const TIMESTAMP = `${DATE}([ T]${HOUR_MINUTE}(${SECONDS}${OFFSET}?)?)?`;

function fromText(pattern: string, read = "TRY_CAST($1 AS $type)"): CastDefinition {
  return cast("explicit", ({ value, target, template }) => {
    const quick = template(`CASE WHEN regexp_full_match($1, '${pattern}') THEN ${read} END`);
    return `coalesce(${quick}, ${inputScript(target)}(${value.sql}))`;
  });
}

/** DuckDB marks a year before Christ right after the date, PostgreSQL at the very end. */
function isoText(local: string, zone?: string): string {
  const text = `CAST(${local} AS VARCHAR)${zone ? ` || ${zone}` : ""}`;
  return `CASE WHEN isinf(${local}) THEN CAST(${local} AS VARCHAR) WHEN ${local} >= DATE '0001-01-01' THEN ${text}
    ELSE replace(${text}, ' (BC)', '') || ' BC' END`;
}

/** The ISO text of an instant, with as much of its offset as `zeros` leaves. */
function instantText(instant: string, zeros: string): string {
  return inSessionZone(instant, (zone) =>
    isoText(zone.local(instant), `regexp_replace(${offsetText(zone.offset(instant))}, '${zeros}$', '')`),
  );
}

function toText(iso: (value: string) => string): CastDefinition {
  return cast("assignment", ({ value, environment }) =>
    environment.settings.dateStyle === "ISO" ? iso(value.sql) : `${outputScript(value.type)}(${value.sql})`,
  );
}

const withT = (text: string): string => `regexp_replace(${text}, ' ', 'T')`;

/** XML Schema's spelling, which JSON uses, by type name. */
export const schemaTexts: Readonly<Record<string, (value: string) => string>> = {
  date: isoText,
  timestamp: (local) => withT(isoText(local)),
  timestamptz: (instant) => withT(instantText(instant, ":00")),
};

export const textCasts: CastTable = {
  "text as date": fromText(TIMESTAMP, "TRY_CAST(left($1, 10) AS DATE)"),
  "text as time": fromText(`${HOUR_MINUTE}(${SECONDS})?`),
  "text as timestamp": fromText(TIMESTAMP),
  "text as timestamptz": fromText(TIMESTAMP),

  "date as text": toText(isoText),
  "time as text": cast("assignment", "CAST($1 AS VARCHAR)"),
  "timestamp as text": toText(isoText),
  "timestamptz as text": toText((instant) => instantText(instant, "(:00)+")),
};
