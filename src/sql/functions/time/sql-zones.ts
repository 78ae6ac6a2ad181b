/** Time zones as SQL. Calendar work on an instant is always done on its local timestamp, as PostgreSQL does it. */

import { quoteText } from "../../../quote.js";
import { SECOND } from "./clock-parts.js";

export interface SqlZone {
  /** The TIMESTAMP that the zone's clocks show at a TIMESTAMPTZ. */
  local(instant: string): string;
  /** The reverse. A skipped time takes the offset before the change, and a repeated one the offset after it. */
  instant(local: string): string;
  /** Seconds east of Greenwich. */
  offset(instant: string): string;
}

type Offset = (value: string) => string;

/** Plain arithmetic with the offsets at an instant and at a local time. It gives NULL for an infinite value. */
export function offsetZone(atInstant: Offset, atLocal = atInstant): SqlZone {
  return {
    local: (instant) => `make_timestamp(epoch_us(${instant}) + CAST(${atInstant(instant)} AS BIGINT) * ${SECOND})`,
    instant: (local) => `make_timestamptz(epoch_us(${local}) - CAST(${atLocal(local)} AS BIGINT) * ${SECOND})`,
    offset: atInstant,
  };
}

export const UTC: SqlZone = {
  local: (instant) => `make_timestamp(epoch_us(${instant}))`,
  instant: (local) => `make_timestamptz(epoch_us(${local}))`,
  offset: () => "0",
};

export function fixedZone(seconds: number): SqlZone {
  return seconds === 0 ? UTC : offsetZone(() => `(${seconds})`);
}

/** A zone that DuckDB knows by that name. */
export function namedZone(name: string): SqlZone {
  const convert = (value: string): string => `timezone(${quoteText(name)}, ${value})`;
  return {
    local: convert,
    instant: convert,
    offset: (instant) => `((epoch_us(${convert(instant)}) - epoch_us(${instant})) // ${SECOND})`,
  };
}

export const SESSION_ZONE: SqlZone = {
  local: (instant) => `CAST(${instant} AS TIMESTAMP)`,
  instant: (local) => `CAST(${local} AS TIMESTAMPTZ)`,
  offset: (instant) => `date_part('timezone', ${instant})`,
};

export const SESSION_IS_UTC = "current_setting('TimeZone') = 'UTC'";

/**
 * Works on a value in the session's zone. DuckDB takes even UTC through ICU's calendar, at ten times the cost of the
 * arithmetic. It folds the test of the setting when it plans, so a stored view serves every zone.
 */
export function inSessionZone(value: string, body: (zone: SqlZone) => string): string {
  return `(CASE WHEN ${SESSION_IS_UTC} AND isfinite(${value})
    THEN ${body(UTC)} ELSE ${body(SESSION_ZONE)} END)`;
}

export function sessionLocal(instant: string): string {
  return inSessionZone(instant, (zone) => zone.local(instant));
}

export function sessionInstant(local: string): string {
  return inSessionZone(local, (zone) => zone.instant(local));
}
