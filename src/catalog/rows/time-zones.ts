import { findTimeZone, timeZoneNames, ZONE_ABBREVIATIONS } from "../../types/index.js";
import type { Row } from "../live.js";
import { fromServer, type RowSources } from "./source.js";

export const timeZoneSources: RowSources = {
  pg_timezone_names: fromServer(() => timeZoneNames().map((name) => ({ name, ...today(name) }))),
  pg_timezone_abbrevs: fromServer(() =>
    [...ZONE_ABBREVIATIONS].map(([abbrev, meaning]) =>
      meaning.kind === "fixed"
        ? { abbrev, utc_offset: meaning.offset, is_dst: meaning.daylight }
        : { ...today(meaning.zone), abbrev },
    ),
  ),
};

const SECONDS_PER_YEAR = 365 * 86_400;

/** The zone data does not mark daylight saving time. It is the larger of a year's two offsets. */
function today(name: string): Row {
  const now = Date.now() / 1000;
  const zone = findTimeZone(name);
  if (!zone) return {};
  const { abbreviation, offset, start, end } = zone.periodAt(now);
  const isSeason = end - start < SECONDS_PER_YEAR;
  return { abbrev: abbreviation, utc_offset: offset, is_dst: isSeason && zone.periodAt(end).offset < offset };
}
