import fc from "fast-check";
import { builtinTypes, isSupported } from "../../dist/types/index.js";

const pad = (value, length = 2) => String(value).padStart(length, "0");
const between = (min, max) => fc.integer({ min, max });
const signed = (bits) =>
  fc.oneof(fc.bigInt(-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n), between(-9999, 9999)).map(String);
const hex = (bytes) =>
  fc.uint8Array({ minLength: bytes, maxLength: bytes }).map((array) => Buffer.from(array).toString("hex"));
const joined = (print, ...parts) => fc.tuple(...parts).map((values) => print(...values));

export const text = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'ab ,;"\\{}\t\n\r.NuLé😀'), maxLength: 30 }),
  fc.string({ unit: "grapheme", maxLength: 120, size: "max" }).map((value) => value.replaceAll("\0", "")),
  fc.constantFrom("", "NULL", "\\N", "\\."),
);
const oid = between(0, 2 ** 32 - 1).map(String);
const digits = (maxLength) =>
  fc.string({ unit: fc.constantFrom(..."01234567890000"), minLength: 1, maxLength, size: "max" });
export const decimal = (whole, places) =>
  joined((sign, left, right) => `${sign}${left}.${right}`, fc.constantFrom("", "-"), digits(whole), digits(places));
const float = (arbitrary) =>
  fc.oneof(
    arbitrary.map((value) => (Object.is(value, -0) ? "-0" : String(value))),
    decimal(6, 5),
  );
const day = joined(
  (year, month, date) => `${pad(year, 4)}-${pad(month)}-${pad(date)}`,
  fc.oneof(between(1, 4000), between(1890, 2040), between(1960, 2030)),
  between(1, 12),
  between(1, 28),
);
const time = joined(
  (hour, minute, second, fraction) => `${pad(hour)}:${pad(minute)}:${pad(second)}${fraction}`,
  between(0, 23),
  between(0, 59),
  between(0, 59),
  fc.oneof(
    fc.constant(""),
    digits(6).map((value) => `.${value}`),
  ),
);
const offset = fc.constantFrom("+00", "-08", "+05:30", "-00:44:30", "Z");
const dated = (arbitrary) =>
  fc.oneof(
    { arbitrary, weight: 8 },
    arbitrary.map((value) => `${value} BC`),
    fc.constantFrom("infinity", "-infinity"),
  );
const json = fc.jsonValue({ maxDepth: 3 }).map((value) => JSON.stringify(value));
const bits = fc.string({ unit: fc.constantFrom("0", "1"), minLength: 1, maxLength: 40 });

/** Valid input for each type that holds values, by name. */
const moment = fc.constantFrom("1969-07-20 20:17:40.5", "2024-02-29 12:00", "infinity");

function range(bound, compare = (a, b) => a - b) {
  const write = (bounds, open, close, missing) =>
    open + bounds.toSorted(compare).map((value, side) => (side === missing ? "" : value)) + close;
  const written = joined(
    write,
    fc.tuple(bound, bound),
    fc.constantFrom("[", "("),
    fc.constantFrom("]", ")"),
    fc.nat(4),
  );
  return fc.oneof({ arbitrary: written, weight: 9 }, fc.constant("empty"));
}

const INPUTS = {
  bool: fc.constantFrom("t", "f", "true", "no"),
  int2: signed(16),
  int4: signed(32),
  int8: signed(64),
  oid,
  xid: oid,
  cid: oid,
  xid8: fc.bigInt(0n, 2n ** 64n - 1n).map(String),
  float4: float(fc.float()),
  float8: float(fc.double()),
  numeric: fc.oneof(decimal(4, 3), decimal(12, 6), decimal(25, 20), signed(100), fc.constantFrom("NaN", "-Infinity")),
  ...Object.fromEntries(
    "text varchar bpchar name char unknown cstring refcursor pg_node_tree aclitem anyarray void"
      .split(" ")
      .map((name) => [name, text]),
  ),
  bytea: fc.uint8Array({ maxLength: 40 }).map((bytes) => `\\x${Buffer.from(bytes).toString("hex")}`),
  uuid: fc.uuid(),
  bit: bits,
  varbit: bits,
  json,
  jsonb: json,
  jsonpath: fc.constantFrom("$", "strict $.a[*] ? (@ > 1)"),
  date: dated(day),
  time,
  timetz: joined((clock, zone) => clock + zone, time, offset),
  timestamp: dated(joined((date, clock) => `${date} ${clock}`, day, time)),
  timestamptz: dated(
    joined((date, clock, zone) => `${date} ${clock}${zone}`, day, time, fc.oneof(offset, fc.constant(""))),
  ),
  interval: joined(
    (months, days, micros) => `${months} mons ${days} days ${micros} us`,
    signed(32),
    signed(32),
    signed(63),
  ),
  inet: fc.oneof(fc.ipV4(), fc.ipV6()),
  cidr: fc.ipV4().map((address) => address.replace(/\d+$/, "0/24")),
  macaddr: hex(6),
  money: decimal(16, 3),
  tid: joined((block, row) => `(${block},${row})`, oid, between(0, 65_535)),
  pg_lsn: joined((high, low) => `${high}/${low}`, hex(4), hex(4)),
  int4range: range(signed(30)),
  int8range: range(signed(50)),
  numrange: range(decimal(12, 6)),
  daterange: range(fc.constantFrom("1999-12-31", "2024-02-29", "infinity"), (a, b) => a.localeCompare(b)),
  tsrange: range(moment, (a, b) => a.localeCompare(b)),
  tstzrange: range(moment, (a, b) => a.localeCompare(b)),
  int2vector: fc.array(signed(16)).map((items) => items.join(" ")),
  oidvector: fc.array(oid).map((items) => items.join(" ")),
};

export function arrayLiteral(element) {
  const quoted = fc.option(
    element.map((value) => `"${value.replace(/["\\]/g, "\\$&")}"`),
    { nil: "NULL" },
  );
  return fc.array(quoted, { maxLength: 4 }).map((items) => `{${items}}`);
}

/** Throws for a type that has no entry, so that a new type cannot go untested. */
export function inputOf(type) {
  const { name } = type.pg;
  if (name.startsWith("_")) return arrayLiteral(inputOf(type.element));
  const input = name.startsWith("reg") ? oid : INPUTS[name];
  if (!input) throw new Error(`test/types/arbitraries.js has no input for ${name}`);
  return input;
}

/** A record has no input function. */
export const TYPES = builtinTypes.filter((type) => isSupported(type) && !type.pg.name.endsWith("record"));

export const settings = fc.record(
  {
    timeZone: fc.constantFrom("UTC", "Europe/Amsterdam", "America/St_Johns", "<+03>-03"),
    dateStyle: fc.constant("ISO"),
    dateOrder: fc.constantFrom("MDY", "DMY", "YMD"),
    intervalStyle: fc.constantFrom("postgres", "postgres_verbose", "sql_standard", "iso_8601"),
    extraFloatDigits: fc.constant(1),
    byteaOutput: fc.constantFrom("hex", "escape"),
    clientEncoding: fc.constant("UTF8"),
  },
  { noNullPrototype: true },
);
