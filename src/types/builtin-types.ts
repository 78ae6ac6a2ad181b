import type { Codec } from "./codecs/codec.js";
import * as codecs from "./codecs/index.js";
import type { TypeCategory } from "./model.js";
import { rangeStruct } from "./range-layout.js";

/** All that the server knows of one of PostgreSQL's built-in types. Its array type follows from it. */
export interface TypeRecord extends Options {
  readonly oid: number;
  readonly arrayOid: number;
  readonly category: TypeCategory;
  readonly length: number;
  /** How DuckDB holds it. Undefined for a type that has no values here. */
  readonly duckdb?: string;
  /** Undefined also for a container, which its members' codecs read and write. */
  readonly codec?: Codec | undefined;
}

interface Options {
  /** Where it differs from the name. */
  readonly sqlName?: string;
  readonly preferred?: boolean;
}

function held(
  oid: number,
  arrayOid: number,
  category: TypeCategory,
  length: number,
  duckdb: string,
  codec: Codec | undefined,
  options: Options = {},
): TypeRecord {
  return { oid, arrayOid, category, length, duckdb, codec, ...options };
}

function listed(
  oid: number,
  arrayOid: number,
  category: TypeCategory,
  length: number,
  options: Options = {},
): TypeRecord {
  return { oid, arrayOid, category, length, ...options };
}

/** By `pg_type.typname`: OID, the array type's OID, category, length, DuckDB's type, codec. */
export const TYPE_RECORDS = {
  bool: held(16, 1000, "B", 1, "BOOLEAN", codecs.bool, { sqlName: "boolean", preferred: true }),
  bytea: held(17, 1001, "U", -1, "BLOB", codecs.bytea),
  char: held(18, 1002, "Z", 1, "VARCHAR", codecs.char, { sqlName: '"char"' }),
  name: held(19, 1003, "S", 64, "VARCHAR", codecs.name),
  int8: held(20, 1016, "N", 8, "BIGINT", codecs.int8, { sqlName: "bigint" }),
  int2: held(21, 1005, "N", 2, "SMALLINT", codecs.int2, { sqlName: "smallint" }),
  int2vector: held(22, 1006, "A", -1, "SMALLINT[]", undefined),
  int4: held(23, 1007, "N", 4, "INTEGER", codecs.int4, { sqlName: "integer" }),
  regproc: held(24, 1008, "N", 4, "UINTEGER", codecs.reg),
  text: held(25, 1009, "S", -1, "VARCHAR", codecs.text, { preferred: true }),
  oid: held(26, 1028, "N", 4, "UINTEGER", codecs.oid, { preferred: true }),
  tid: held(27, 1010, "U", 6, "VARCHAR", codecs.tid),
  xid: held(28, 1011, "U", 4, "UINTEGER", codecs.xid),
  cid: held(29, 1012, "U", 4, "UINTEGER", codecs.xid),
  oidvector: held(30, 1013, "A", -1, "UINTEGER[]", undefined),
  json: held(114, 199, "U", -1, "JSON", codecs.json),
  pg_node_tree: held(194, 0, "Z", -1, "VARCHAR", codecs.text),
  cidr: held(650, 651, "I", -1, "VARCHAR", codecs.cidr),
  float4: held(700, 1021, "N", 4, "FLOAT", codecs.float4, { sqlName: "real" }),
  float8: held(701, 1022, "N", 8, "DOUBLE", codecs.float8, { sqlName: "double precision", preferred: true }),
  unknown: held(705, 0, "X", -2, "VARCHAR", codecs.text),
  money: held(790, 791, "N", 8, `DECIMAL(${codecs.MONEY.width},${codecs.MONEY.scale})`, codecs.money),
  macaddr: held(829, 1040, "U", 6, "VARCHAR", codecs.macaddr),
  inet: held(869, 1041, "I", -1, "VARCHAR", codecs.inet, { preferred: true }),
  aclitem: held(1033, 1034, "U", 12, "VARCHAR", codecs.text),
  bpchar: held(1042, 1014, "S", -1, "VARCHAR", codecs.bpchar, { sqlName: "character" }),
  varchar: held(1043, 1015, "S", -1, "VARCHAR", codecs.text, { sqlName: "character varying" }),
  date: held(1082, 1182, "D", 4, "DATE", codecs.date),
  time: held(1083, 1183, "D", 8, "TIME", codecs.time, { sqlName: "time without time zone" }),
  timestamp: held(1114, 1115, "D", 8, "TIMESTAMP", codecs.timestamp, { sqlName: "timestamp without time zone" }),
  timestamptz: held(1184, 1185, "D", 8, "TIMESTAMPTZ", codecs.timestamptz, {
    sqlName: "timestamp with time zone",
    preferred: true,
  }),
  interval: held(1186, 1187, "T", 16, "INTERVAL", codecs.interval, { preferred: true }),
  timetz: held(1266, 1270, "D", 12, "TIMETZ", codecs.timetz, { sqlName: "time with time zone" }),
  bit: held(1560, 1561, "V", -1, "BIT", codecs.bit),
  varbit: held(1562, 1563, "V", -1, "BIT", codecs.bit, { sqlName: "bit varying", preferred: true }),
  numeric: held(1700, 1231, "N", -1, "DECIMAL(38,18)", codecs.numeric),
  refcursor: held(1790, 2201, "U", -1, "VARCHAR", codecs.text),
  regprocedure: held(2202, 2207, "N", 4, "UINTEGER", codecs.reg),
  regoper: held(2203, 2208, "N", 4, "UINTEGER", codecs.reg),
  regoperator: held(2204, 2209, "N", 4, "UINTEGER", codecs.reg),
  regclass: held(2205, 2210, "N", 4, "UINTEGER", codecs.reg),
  regtype: held(2206, 2211, "N", 4, "UINTEGER", codecs.reg),
  record: held(2249, 2287, "P", -1, "STRUCT", undefined),
  cstring: held(2275, 1263, "P", -2, "VARCHAR", codecs.text),
  anyarray: held(2277, 0, "P", -1, "VARCHAR", codecs.text),
  void: held(2278, 0, "P", 4, "VARCHAR", codecs.nothing),
  uuid: held(2950, 2951, "U", 16, "UUID", codecs.uuid),
  pg_lsn: held(3220, 3221, "U", 8, "VARCHAR", codecs.lsn),
  regconfig: held(3734, 3735, "N", 4, "UINTEGER", codecs.reg),
  regdictionary: held(3769, 3770, "N", 4, "UINTEGER", codecs.reg),
  jsonb: held(3802, 3807, "U", -1, "JSON", codecs.jsonb),
  int4range: held(3904, 3905, "R", -1, rangeStruct("INTEGER"), undefined),
  numrange: held(3906, 3907, "R", -1, rangeStruct("DECIMAL(38,18)"), undefined),
  tsrange: held(3908, 3909, "R", -1, rangeStruct("TIMESTAMP"), undefined),
  tstzrange: held(3910, 3911, "R", -1, rangeStruct("TIMESTAMPTZ"), undefined),
  daterange: held(3912, 3913, "R", -1, rangeStruct("DATE"), undefined),
  int8range: held(3926, 3927, "R", -1, rangeStruct("BIGINT"), undefined),
  jsonpath: held(4072, 4073, "U", -1, "VARCHAR", codecs.jsonpath),
  regnamespace: held(4089, 4090, "N", 4, "UINTEGER", codecs.reg),
  regrole: held(4096, 4097, "N", 4, "UINTEGER", codecs.reg),
  regcollation: held(4191, 4192, "N", 4, "UINTEGER", codecs.reg),
  xid8: held(5069, 271, "U", 8, "UBIGINT", codecs.xid8),

  // Pseudo-types, and types that clients look up in the catalog but that DuckDB cannot hold.
  xml: listed(142, 143, "U", -1),
  table_am_handler: listed(269, 0, "P", 4),
  index_am_handler: listed(325, 0, "P", 4),
  point: listed(600, 1017, "G", 16),
  lseg: listed(601, 1018, "G", 32),
  path: listed(602, 1019, "G", -1),
  box: listed(603, 1020, "G", 32),
  polygon: listed(604, 1027, "G", -1),
  line: listed(628, 629, "G", 24),
  circle: listed(718, 719, "G", 24),
  macaddr8: listed(774, 775, "U", 8),
  any: listed(2276, 0, "P", 4, { sqlName: '"any"' }),
  trigger: listed(2279, 0, "P", 4),
  language_handler: listed(2280, 0, "P", 4),
  internal: listed(2281, 0, "P", 8),
  anyelement: listed(2283, 0, "P", 4),
  anynonarray: listed(2776, 0, "P", 4),
  txid_snapshot: listed(2970, 2949, "U", -1),
  fdw_handler: listed(3115, 0, "P", 4),
  tsm_handler: listed(3310, 0, "P", 4),
  pg_ndistinct: listed(3361, 0, "Z", -1),
  pg_dependencies: listed(3402, 0, "Z", -1),
  anyenum: listed(3500, 0, "P", 4),
  tsvector: listed(3614, 3643, "U", -1),
  tsquery: listed(3615, 3645, "U", -1),
  anyrange: listed(3831, 0, "P", -1),
  event_trigger: listed(3838, 0, "P", 4),
  int4multirange: listed(4451, 6150, "R", -1),
  nummultirange: listed(4532, 6151, "R", -1),
  tsmultirange: listed(4533, 6152, "R", -1),
  tstzmultirange: listed(4534, 6153, "R", -1),
  datemultirange: listed(4535, 6155, "R", -1),
  int8multirange: listed(4536, 6157, "R", -1),
  anymultirange: listed(4537, 0, "P", -1),
  anycompatiblemultirange: listed(4538, 0, "P", -1),
  pg_mcv_list: listed(5017, 0, "Z", -1),
  pg_snapshot: listed(5038, 5039, "U", -1),
  anycompatible: listed(5077, 0, "P", 4),
  anycompatiblearray: listed(5078, 0, "P", -1),
  anycompatiblenonarray: listed(5079, 0, "P", 4),
  anycompatiblerange: listed(5080, 0, "P", -1),
} satisfies Record<string, TypeRecord>;

export type TypeName = keyof typeof TYPE_RECORDS;
