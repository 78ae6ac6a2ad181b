import { createRequire } from "node:module";
import * as arrow from "apache-arrow";
import type { Login, Options } from "../config/index.js";
import { schemaBytes } from "../types/arrow/ipc.js";
import { type Answer, BOOL, batchOf, columnOf, INT32, schemaOf, tableAnswer, UTF8 } from "./tables.js";

/** What the server says of itself: CommandGetSqlInfo and CommandGetXdbcTypeInfo. */

const listOf = (type: arrow.DataType, nullable = true) => new arrow.List(new arrow.Field("item", type, nullable));
const MAP_ENTRY = new arrow.Struct<{ key: arrow.Int32; value: arrow.List }>([
  new arrow.Field("key", INT32, false),
  new arrow.Field("value", listOf(INT32), true),
]);

const VALUE_FIELDS = schemaOf({
  string_value: UTF8,
  bool_value: BOOL,
  bigint_value: new arrow.Int64(),
  int32_bitmask: INT32,
  string_list: listOf(UTF8),
  int32_to_int32_list_map: new arrow.Map_(new arrow.Field("entries", MAP_ENTRY, false)),
}).fields;
/** The union's members, by JavaScript's name for a value's type. */
const MEMBERS = ["string", "boolean", "bigint", "number"];
const VALUE = new arrow.DenseUnion([...VALUE_FIELDS.keys()], VALUE_FIELDS);
const SQL_INFO = schemaOf({ "info_name!": new arrow.Uint32(), "value!": VALUE });

const INT32_MAX = 2 ** 31 - 1;

function facts(login: Login, options: Options): Map<number, string | boolean | bigint | number> {
  const handleTimeout = Math.min(options.flight_handle_idle_ttl, INT32_MAX);
  return new Map<number, string | boolean | bigint | number>([
    [0, "duckgres"], // server name
    [1, createRequire(import.meta.url)("../../package.json").version],
    [2, "1.5"], // Arrow format
    [3, login.readOnly],
    [4, true], // SQL
    [5, false], // Substrait
    [8, 2], // transactions and savepoints
    [9, true], // cancel
    [10, true], // bulk ingestion
    [11, true], // bulk ingestion in a transaction
    [100, handleTimeout], // of a prepared statement
    [101, handleTimeout], // of a transaction
    [500, false], // DDL for catalogs
    [501, true], // for schemas
    [502, true], // for tables
    [503, 3], // names fold to lower case
    [504, '"'],
    [506, true], // every table can be selected
    [507, 0], // NULL sorts high
    [513, "\\"], // the escape in patterns
    [515, true], // column aliases
    [516, true], // NULL || x is NULL
    [529, "schema"],
    [530, "function"],
    [531, "database"],
    [532, true], // the catalog comes first in a name
    [543, 63n], // longest column name
    [563, true], // transactions
  ]);
}

/** With no numbers, all that is known. */
export function sqlInfo(wanted: readonly number[], login: Login, options: Options): Answer {
  const entries = [...facts(login, options)].filter(([name]) => wanted.length === 0 || wanted.includes(name));
  const members: unknown[][] = VALUE_FIELDS.map(() => []);
  const typeIds = Int8Array.from(entries, ([, value]) => MEMBERS.indexOf(typeof value));
  const valueOffsets = Int32Array.from(
    entries,
    ([, value]) => (members[MEMBERS.indexOf(typeof value)]?.push(value) ?? 0) - 1,
  );
  const children = VALUE_FIELDS.map(({ type }, index) => columnOf(type, members[index] ?? []));
  const names = columnOf(
    new arrow.Uint32(),
    entries.map(([name]) => name),
  );
  const values = arrow.makeData({ type: VALUE, length: entries.length, typeIds, valueOffsets, children });
  return { schema: schemaBytes(SQL_INFO), batches: async () => batchOf(SQL_INFO, [names, values]) };
}

const TYPE_INFO = schemaOf({
  "type_name!": UTF8,
  "data_type!": INT32,
  column_size: INT32,
  literal_prefix: UTF8,
  literal_suffix: UTF8,
  create_params: listOf(UTF8, false),
  "nullable!": INT32,
  "case_sensitive!": BOOL,
  "searchable!": INT32,
  unsigned_attribute: BOOL,
  "fixed_prec_scale!": BOOL,
  auto_increment: BOOL,
  local_type_name: UTF8,
  minimum_scale: INT32,
  maximum_scale: INT32,
  "sql_data_type!": INT32,
  datetime_subcode: INT32,
  num_prec_radix: INT32,
  interval_precision: INT32,
});

/** Name, ODBC's code for the type, size, and what its name takes in parentheses. In the order of the codes. */
const TYPES: readonly (readonly [string, number, number?, string[]?])[] = [
  ["boolean", -7, 1],
  ["bigint", -5, 19],
  ["bytea", -3],
  ["text", -1],
  ["character", 1, 10_485_760, ["length"]],
  ["numeric", 2, 38, ["precision", "scale"]],
  ["integer", 4, 10],
  ["smallint", 5, 5],
  ["real", 7, 6],
  ["double precision", 8, 15],
  ["interval", 10],
  ["character varying", 12, 10_485_760, ["length"]],
  ["date", 91, 10],
  ["time without time zone", 92, 15, ["precision"]],
  ["timestamp with time zone", 93, 32, ["precision"]],
  ["timestamp without time zone", 93, 26, ["precision"]],
];
const NUMBER_CODES = [-5, 2, 4, 5, 7, 8];
const TEXT_CODES = [-1, 1, 12];
const NULLABLE = 1;
const SEARCHABLE = { withoutLike: 2, fully: 3 };

export function typeInfo(wanted: number | undefined): Answer {
  const rows = TYPES.filter(([, code]) => wanted === undefined || code === wanted).map(
    ([name, code, size, parameters]) => {
      const isNumber = NUMBER_CODES.includes(code);
      const isText = TEXT_CODES.includes(code);
      const row: Record<string, unknown> = {
        type_name: name,
        data_type: code,
        column_size: size,
        create_params: parameters,
        nullable: NULLABLE,
        case_sensitive: isText,
        searchable: isText ? SEARCHABLE.fully : SEARCHABLE.withoutLike,
        fixed_prec_scale: false,
        sql_data_type: code,
        ...(isNumber
          ? { unsigned_attribute: false, auto_increment: false, num_prec_radix: 10 }
          : { literal_prefix: "'", literal_suffix: "'" }),
        ...(name === "numeric" && { minimum_scale: 0, maximum_scale: size }),
      };
      return TYPE_INFO.names.map((column) => row[String(column)]);
    },
  );
  return tableAnswer(TYPE_INFO, async () => rows);
}
