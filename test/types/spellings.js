/** Inputs by type, good and bad, whose outcome is recorded from PostgreSQL. A `|` separates two. */
const list = (text) => text.split(/\n *|\|/);

const DATES =
  list(`2024-02-29|2023-02-29|20240229|240229|2/3/2024|13/2/2024|24-02-03|3 Feb 2024|February 3, 2024|2024-Feb-03
  03-feb-24|feb-03-2024|2024.060|J2460370|0044-03-15 BC|March 15, 44 bc|0000-01-01|4714-11-24 BC|4714-11-23 BC|epoch
  infinity|-infinity|+infinity|Thursday 2024-02-29|2024-13-01|2024-02|tuesday||2024-02-29 é|12345-06-07|y2024m02d29`);
const TIMES = list(`13:05|13:05:09.25|130509|1305|T130509|1:05 PM|12:00 am|13:00 pm|24:00:00|24:00:01|23:59:60|05:09.5
  13:05:09.1234565|13:05:09+05:30|13:05:09-0330|130509-08|13:05 CET|13:05 +16|allballs|2024-07-01 13:05 Europe/Paris
  13:05 Europe/Paris|13:05 UTC+3|13:61|noon|13:05:09 z`);
const TIMESTAMPS =
  list(`2024-02-29 13:05:09.25|2024-02-29T13:05:09Z|20240229T130509+0100|2024-02-29 13:05 America/New_York
  Thu Feb 29 01:05:09 PM 2024 PST|2024-03-31 02:30|2024-10-27 02:30|1850-06-01 12:00|2600-07-01 12:00|2012-06-01 12:00 MSK
  2024-02-29 24:00|2024-02-29 13:05 Mars/Olympus|2024-02-29 13:05 CET DST|0044-03-15 12:00 BC|J2460370.75|294277-02-01
  2024-07-01 12:00 AAA3BBB,M4.1.0,M10.5.0|1969-12-31 23:59:59.999999|2024-02-29 13:05 13:05|infinity|-infinity|epoch`);
const INTERVALS =
  list(`0|1|1.5 days|1 year 2 mons 3 days 04:05:06.7|-1 year +2 days -03:00|@ 1 hour 30 mins ago|1-2|-1-2 3 4:05:06|1-12
  -1 2:03:04|3 04|1:30|1:30.5|1.7 years|0.3 months|1.5 weeks|2 decades 1 century 1 millennium|1500 ms 7 us|1 day 1 day
  P1Y2M3DT4H5M6.5S|P-1.5W|PT0S|P0001-02-03T04:05:06|P00010203T040506|P1|PT1:2|P1X|2147483648 days|178956971 years
  2562047788:00:54.775807|-9223372036854775808 us|1 fortnight|-1 sec|-0.25 sec|1 mon -1 day`);
const FLOATS =
  list(`0|-0|1.5| 2.5e3 |.5|5.|0.1|0.0001|0.00001|123456|1234567|1e15|999999999999999|1e23|16777217|2097152.25|2.5|0.125
  1e-45|1e-46|5e-324|1e-400|3.4028235e38|3.5e38|1e309|NaN|-inf|Infinity|0x1.8p1|1e|1,5||1.00000005960464477539062500001`);
const JSONS = [
  ...list(`null|1.50e2|-0.0|{"b": 1, "aa": [true, null], "a": 2, "b": 3}|"\\u00e9\\ud83d\\ude00\\/\\u0001"|"\\u0000"|"\\ud83d"|"\\q"
    [1,]|{"a" 1}|{1: 2}|[1 2]|01|1.|nul|"open|{} x||[[[[]]]]|{"é": 1, "zz": 2}|"\\u12"`),
  '"line\nbreak"',
];

export const SPELLINGS = {
  bool: list("t|FALSE| ye |of|o|1|2|"),
  int2: list("0|-32768|32768| +7 |1.0|1 2|"),
  int4: list("2147483647|-2147483649|007|0x10|1_000|99999999999x"),
  int8: list("-9223372036854775808|9223372036854775808|-"),
  oid: list("0|4294967295|-1|4294967296|x"),
  float4: FLOATS,
  float8: FLOATS,
  numeric: list(
    `0|-0.00|12.50|1e3|1.5e-7|.5|5.|10000|0.00010000|NaN|-inf|1e40|123456789012345678901234567890123456789.5|1e200000|1e|.|1 2`,
  ),
  name: ["x".repeat(70), `${"x".repeat(62)}é`],
  char: list("a|abc||é|\\101"),
  bytea: list("\\x|\\x00fF|\\x00 ff|\\x0|\\x0g|\\x0 0|a\\\\b\\001é|\\9|"),
  uuid: list(
    "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11|{a0eebc999c0b4ef8bb6d6bb9bd380a11}|a0ee-bc99-9c0b-4ef8-bb6d-6bb9-bd38-0a11|a0eebc99",
  ),
  varbit: list("101|B1|xA5|102|xG||111100001"),
  inet: list("10.0.0.1|10.0.0.1/8|10/8|::1|2001:DB8:0:0:1::/64|::ffff:1.2.3.4|256.0.0.1|10.0.0.1/33"),
  cidr: list("10|192.168.1|10.0.0.1/8|2001:db8::/32"),
  macaddr: list("08-00-2B-01-02-03|0800.2b01.0203|08002b010203|08:00"),
  money: list("$1,234.565|(1)|- $ 2|1 -|.|1,,2.3,4|1.2.|1e2|--1|92233720368547758.075"),
  tid: list("(3,4)|'(3,4)'|(3)"),
  pg_lsn: list("16/b374d848|16"),
  int4range: list('(1,5]| EMPTY |[3,3)|(,)|[,2]|( 1, "2" )|[2,1]|[1,2|[1,2,3]|[1,2] x|[1,2147483647]'),
  numrange: list("[1.50,2.0)|(1,1.0]|[1,1.00]"),
  daterange: list("(2024-02-28,2024-02-29]|[-infinity,infinity]"),
  tstzrange: list('["2024-02-29 13:05+01",)|(2024-02-29 13:05,2024-03-01]'),
  json: JSONS,
  jsonb: JSONS,
  date: DATES,
  time: TIMES,
  timetz: TIMES.filter((text) => /[-+zC]/.test(text)),
  timestamp: TIMESTAMPS,
  timestamptz: TIMESTAMPS,
  interval: INTERVALS,
  int2vector: list("1 2  3||1 x"),
  _int4: list(
    "{}|{1,NULL, 3 }|{{1,2},{3,4}}|{{1},{2,3}}|[1:2]={1,2}|[1:3]={1,2}|{1,}|{1|1|{1}x|{x}|{{{{{{{1}}}}}}}|{{1},2}",
  ),
  _text: list(`{a b, "", "null", null, "a\\"b", c\\,d, "{}"}|{"a"b}|{a"b"}|{ \\  }`),
  _numeric: list("{1.5,2.25,NULL}|{1.50,2}|{NaN,1}"),
  _timestamptz: list('{"2024-07-01 12:00+00",infinity}'),
};

const DATE_TYPES = ["date", "timestamp", "timestamptz"];

/** Settings, and the types that they change. */
export const VARIANTS = [
  [{ timeZone: "Europe/Berlin" }, Object.keys(SPELLINGS)],
  [{ timeZone: "America/St_Johns", dateStyle: "SQL", dateOrder: "DMY" }, DATE_TYPES],
  [{ timeZone: "<+05:45>-05:45", dateStyle: "Postgres", dateOrder: "YMD" }, DATE_TYPES],
  [{ dateStyle: "German", dateOrder: "DMY" }, DATE_TYPES],
  [
    { intervalStyle: "sql_standard", extraFloatDigits: 0, byteaOutput: "escape" },
    ["interval", "float4", "float8", "bytea"],
  ],
  [{ intervalStyle: "iso_8601", extraFloatDigits: -13 }, ["interval", "float8"]],
  [{ intervalStyle: "postgres_verbose" }, ["interval"]],
];
