import { quoteText } from "../../../quote.js";
import type { Call, FunctionTable } from "../table.js";

/** In the order of PostgreSQL's numbers for them. */
const ENCODINGS = `SQL_ASCII EUC_JP EUC_CN EUC_KR EUC_TW EUC_JIS_2004 UTF8 MULE_INTERNAL LATIN1 LATIN2 LATIN3 LATIN4
  LATIN5 LATIN6 LATIN7 LATIN8 LATIN9 LATIN10 WIN1256 WIN1258 WIN866 WIN874 KOI8R WIN1251 WIN1252 ISO_8859_5 ISO_8859_6
  ISO_8859_7 ISO_8859_8 WIN1250 WIN1253 WIN1254 WIN1255 WIN1257 KOI8U SJIS BIG5 GBK UHC GB18030 JOHAB
  SHIFT_JIS_2004`.split(/\s+/);
const ENCODING_LIST = `[${ENCODINGS.map(quoteText).join(", ")}]`;

const SETTINGS_COLUMNS = `name text, setting text, unit text, category text, short_desc text, extra_desc text, \
context text, vartype text, source text, min_val text, max_val text, enumvals text[], boot_val text, reset_val text, \
sourcefile text, sourceline int4, pending_restart bool`;

const ZONE_COLUMNS = "abbrev text, utc_offset interval, is_dst bool";
const CURSOR_COLUMNS =
  "name text, statement text, is_holdable bool, is_binary bool, is_scrollable bool, creation_time timestamptz";

/** The function that stands behind one of PostgreSQL's views. Here the view comes first. */
function rowsOf(name: string, relation: string, columns: string): FunctionTable {
  const members = columns.split(", ").map((column, index) => `f${index + 1}: r."${column.split(" ")[0]}"`);
  const sql = `(SELECT list({${members.join(", ")}}) FROM duckgres_catalog('${relation}') AS r)`;
  return { [`${name}() setof (${columns})`]: sql };
}

function keywords(call: Call): string {
  const word = call.variable();
  const category = `CASE ${word}.f2 WHEN 'U' THEN 'unreserved' WHEN 'R' THEN 'reserved'
    WHEN 'C' THEN 'unreserved (cannot be function or type name)' ELSE 'reserved (can be function or type name)' END`;
  const label = `if(${word}.f3, 'can be bare label', 'requires AS')`;
  const members = `f1: ${word}.f1, f2: ${word}.f2, f3: ${word}.f3, f4: ${category}, f5: ${label}`;
  return `list_transform(duckgres_keywords(), lambda ${word}: {${members}})`;
}

/** Nothing counts scans or changes, so these stay 0, as PostgreSQL's do with track_counts off. */
const COUNTERS = `numscans tuples_returned tuples_fetched tuples_inserted tuples_updated tuples_deleted
  tuples_hot_updated dead_tuples blocks_fetched blocks_hit vacuum_count analyze_count`.split(/\s+/);

export const serverFunctions: FunctionTable = {
  "current_schema() name": "duckgres_current_schemas(false)[1]",
  "current_schemas(bool) name[]": "duckgres_current_schemas($1)",
  "pg_my_temp_schema() oid": "duckgres_temp_schema()",
  // A session sees no temporary schema but its own.
  "pg_is_other_temp_schema(oid) bool": "$1 <> $1",
  "quote_ident(text) text": "duckgres_quote_ident($1)",
  "getdatabaseencoding() name": "'UTF8'",
  "pg_encoding_to_char(int4) name": `CASE WHEN $1 BETWEEN 0 AND ${ENCODINGS.length - 1}
    THEN ${ENCODING_LIST}[$1 + 1] WHEN $1 IS NOT NULL THEN '' END`,
  "pg_char_to_encoding(name) int4": `CASE WHEN $1 IS NOT NULL
    THEN coalesce(list_position(${ENCODING_LIST}, upper(replace($1, '-', ''))), 0) - 1 END`,
  "pg_get_keywords() setof (word text, catcode char, barelabel bool, catdesc text, baredesc text)": keywords,
  // A catalog row's xmin marks a version of the schema. Counting each as new makes incremental readers read them all.
  "age(xid) int4": "CASE WHEN $1 IS NOT NULL THEN 0 END",
  "mxid_age(xid) int4": "CASE WHEN $1 IS NOT NULL THEN 0 END",
  ...rowsOf("pg_show_all_settings", "pg_settings", SETTINGS_COLUMNS),
  ...rowsOf("pg_timezone_names", "pg_timezone_names", `name text, ${ZONE_COLUMNS}`),
  ...rowsOf("pg_timezone_abbrevs", "pg_timezone_abbrevs", ZONE_COLUMNS),
  ...rowsOf("pg_cursor", "pg_cursors", CURSOR_COLUMNS),
  ...Object.fromEntries(
    COUNTERS.map((counter) => [
      `pg_stat_get_${counter}(oid) int8`,
      "CASE WHEN $1 IS NOT NULL THEN CAST(0 AS BIGINT) END",
    ]),
  ),
};
