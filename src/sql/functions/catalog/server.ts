import { quoteText } from "../../../quote.js";
import { type Call, type FunctionTable, script } from "../table.js";

/** In the order of PostgreSQL's numbers for them. */
const ENCODINGS = `SQL_ASCII EUC_JP EUC_CN EUC_KR EUC_TW EUC_JIS_2004 UTF8 MULE_INTERNAL LATIN1 LATIN2 LATIN3 LATIN4
  LATIN5 LATIN6 LATIN7 LATIN8 LATIN9 LATIN10 WIN1256 WIN1258 WIN866 WIN874 KOI8R WIN1251 WIN1252 ISO_8859_5 ISO_8859_6
  ISO_8859_7 ISO_8859_8 WIN1250 WIN1253 WIN1254 WIN1255 WIN1257 KOI8U SJIS BIG5 GBK UHC GB18030 JOHAB
  SHIFT_JIS_2004`.split(/\s+/);
const ENCODING_LIST = `[${ENCODINGS.map(quoteText).join(", ")}]`;

const ENCODING_ALIASES: Readonly<Record<string, string>> = {
  UNICODE: "UTF8",
  KOI8: "KOI8R",
  SHIFTJIS: "SJIS",
  ...Object.fromEntries(
    [1, 2, 3, 4, 9, 10, 13, 14, 15, 16].map((part, index) => [`ISO8859${part}`, `LATIN${index + 1}`]),
  ),
};

/** Case and punctuation do not count. */
function encodingNumber(written: string): number {
  const cleaned = (name: string) => name.toUpperCase().replace(/[^A-Z\d]/g, "");
  const name = cleaned(written).replace(/^WINDOWS/, "WIN");
  return ENCODINGS.findIndex((each) => cleaned(each) === (ENCODING_ALIASES[name] ?? name));
}

/** For each encoding, the most bytes that a character takes. */
const LONGEST_CHARACTERS = "133343441111111111111111111111111112222432";

const SETTINGS_COLUMNS = `name text, setting text, unit text, category text, short_desc text, extra_desc text, \
context text, vartype text, source text, min_val text, max_val text, enumvals text[], boot_val text, reset_val text, \
sourcefile text, sourceline int4, pending_restart bool`;

const ZONE_COLUMNS = "abbrev text, utc_offset interval, is_dst bool";
const CURSOR_COLUMNS =
  "name text, statement text, is_holdable bool, is_binary bool, is_scrollable bool, creation_time timestamptz";

const LOCK_COLUMNS = `locktype text, database oid, relation oid, page int4, tuple int2, virtualxid text, \
transactionid xid, classid oid, objid oid, objsubid int2, virtualtransaction text, pid int4, mode text, granted bool, \
fastpath bool, waitstart timestamptz`;
const STATEMENT_COLUMNS = `name text, statement text, prepare_time timestamptz, parameter_types regtype[], \
from_sql bool, generic_plans int8, custom_plans int8`;

const NONE = "CAST(NULL AS $type)";

const asXid8 = (call: Call, name: string) => call.template("CAST($1 AS $type)", [call.invoke(name)]);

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
  "pg_char_to_encoding(name) int4": script(([name]) => encodingNumber(String(name))),
  "pg_encoding_max_length(int4) int4": `CASE WHEN $1 BETWEEN 0 AND ${ENCODINGS.length - 1}
    THEN CAST(substr('${LONGEST_CHARACTERS}', $1 + 1, 1) AS INTEGER) END`,
  "pg_get_keywords() setof (word text, catcode char, barelabel bool, catdesc text, baredesc text)": keywords,
  // A catalog row's xmin marks a version of the schema. Counting each as new makes incremental readers read them all.
  "age(xid) int4": "CASE WHEN $1 IS NOT NULL THEN 0 END",
  "mxid_age(xid) int4": "CASE WHEN $1 IS NOT NULL THEN 0 END",
  ...rowsOf("pg_show_all_settings", "pg_settings", SETTINGS_COLUMNS),
  ...rowsOf("pg_timezone_names", "pg_timezone_names", `name text, ${ZONE_COLUMNS}`),
  ...rowsOf("pg_timezone_abbrevs", "pg_timezone_abbrevs", ZONE_COLUMNS),
  ...rowsOf("pg_cursor", "pg_cursors", CURSOR_COLUMNS),
  ...rowsOf("pg_lock_status", "pg_locks", LOCK_COLUMNS),
  ...rowsOf("pg_prepared_statement", "pg_prepared_statements", STATEMENT_COLUMNS),
  "pg_tablespace_databases(oid) setof oid": `(SELECT list(r.oid) FROM duckgres_catalog('pg_database') AS r
    WHERE r.dattablespace = $1)`,

  // The server is no standby, and queues no notifications.
  "pg_last_wal_receive_lsn() pg_lsn": NONE,
  "pg_last_wal_replay_lsn() pg_lsn": NONE,
  "pg_last_xact_replay_timestamp() timestamptz": NONE,
  "pg_notification_queue_usage() float8": "CAST(0 AS DOUBLE)",
  "pg_current_xact_id() xid8": (call) => asXid8(call, "txid_current"),
  "pg_current_xact_id_if_assigned() xid8": (call) => asXid8(call, "txid_current_if_assigned"),
};
