import type { FormatSettings } from "../model.js";
import { civilFromDays, DAY_NAMES, type DayTime, dayOfWeek, MICROS_PER_SECOND, MONTH_NAMES } from "./calendar.js";
import { formatOffset, twoDigits, type ZonePeriod } from "./time-zone.js";

export type DateStyle = Pick<FormatSettings, "dateStyle" | "dateOrder">;

export const ISO_STYLE: DateStyle = { dateStyle: "ISO", dateOrder: "YMD" };

/** `.25`, or nothing for a whole second. `nanos` are the three digits that follow the microseconds. */
export function formatFraction(micros: number, nanos = 0): string {
  if (micros === 0 && nanos === 0) return "";
  return `.${String(micros * 1000 + nanos)
    .padStart(9, "0")
    .replace(/0+$/, "")}`;
}

export function formatTime(micros: number, nanos = 0): string {
  const seconds = Math.floor(micros / MICROS_PER_SECOND);
  const clock = `${twoDigits(Math.floor(seconds / 3600))}:${twoDigits(Math.floor(seconds / 60) % 60)}:${twoDigits(seconds % 60)}`;
  return clock + formatFraction(micros % MICROS_PER_SECOND, nanos);
}

interface DateText {
  readonly year: string;
  readonly month: string;
  readonly day: string;
  readonly era: string;
}

function dateText(days: number): DateText {
  const { year, month, day } = civilFromDays(days);
  return {
    year: String(year > 0 ? year : 1 - year).padStart(4, "0"),
    month: twoDigits(month),
    day: twoDigits(day),
    era: year > 0 ? "" : " BC",
  };
}

function numericDate({ year, month, day }: DateText, { dateStyle, dateOrder }: DateStyle): string {
  if (dateStyle === "ISO") return `${year}-${month}-${day}`;
  if (dateStyle === "German") return `${day}.${month}.${year}`;
  return (dateOrder === "DMY" ? [day, month, year] : [month, day, year]).join(dateStyle === "SQL" ? "/" : "-");
}

export function formatDate(days: number, style: DateStyle): string {
  const date = dateText(days);
  return numericDate(date, style) + date.era;
}

/** `local` is already on the clock of `period`, which a timestamp without time zone leaves out. */
export function formatTimestamp(
  local: DayTime,
  style: DateStyle,
  period?: Pick<ZonePeriod, "offset" | "abbreviation">,
  nanos = 0,
): string {
  const date = dateText(local.days);
  const time = formatTime(local.micros, nanos);
  let zone = "";
  if (period) zone = style.dateStyle === "ISO" ? formatOffset(period.offset) : ` ${period.abbreviation}`;
  if (style.dateStyle !== "Postgres") return `${numericDate(date, style)} ${time}${zone}${date.era}`;
  const weekday = DAY_NAMES[dayOfWeek(local.days)]?.slice(0, 3);
  const month = MONTH_NAMES[Number(date.month) - 1]?.slice(0, 3);
  const monthAndDay = style.dateOrder === "DMY" ? `${date.day} ${month}` : `${month} ${date.day}`;
  return `${weekday} ${monthAndDay} ${time} ${date.year}${zone}${date.era}`;
}
