/** bytea, its encodings and hashes, and uuid. */
import { createHash } from "node:crypto";
import { blobValue, DuckDBBlobValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../errors.js";
import { parseText, T } from "../../../types/index.js";
import type { Datum } from "../../../types/model.js";
import { type Charset, findCharset, UTF8 } from "../../../wire/charset.js";
import { raise } from "../../expr.js";
import { pureScript } from "../compose.js";
import { alike, forEach, guarded, readChecked } from "../entries.js";
import { type Call, type CastTable, cast, type FunctionTable, type ScriptContext, scalar, script } from "../table.js";
import { hashText } from "./hash.js";
import { withBackslashes } from "./like.js";
import { NEGATIVE_LENGTH, overlay } from "./strings.js";

function bytesOf(datum: Datum | undefined): Buffer {
  return Buffer.from(datum instanceof DuckDBBlobValue ? datum.bytes : []);
}

function invalid(message: string): PgError {
  return new PgError(SqlState.invalidParameterValue, message);
}

function decodeBase64(text: string): Datum {
  const symbols = text.replace(/[ \t\r\n]/g, "");
  const [stray] = /[^A-Za-z0-9+/=]/u.exec(symbols) ?? [];
  if (stray) throw invalid(`invalid symbol "${stray}" found while decoding base64 sequence`);
  if (symbols.includes("=") && symbols.indexOf("=") % 4 < 2)
    throw invalid('unexpected "=" while decoding base64 sequence');
  if (symbols.length % 4 !== 0) throw invalid("invalid base64 end sequence");
  return blobValue(Buffer.from(symbols, "base64"));
}

function escapeBytes(bytes: Buffer): string {
  return bytes
    .toString("latin1")
    .replace(/[\\\0\x80-\xff]/g, (byte) =>
      byte === "\\" ? "\\\\" : `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`,
    );
}

interface Encoding {
  encode(bytes: Buffer): string;
  decode(text: string, context: ScriptContext): Datum;
  /** The same in DuckDB. `plain` is the text that it reads as PostgreSQL does. */
  readonly native?: { readonly encode: string; readonly decode: string; readonly plain: string };
}

const ENCODINGS: ReadonlyMap<string, Encoding> = new Map<string, Encoding>([
  [
    "hex",
    {
      encode: (bytes) => bytes.toString("hex"),
      decode: (text, { settings }) => parseText(`\\x${text}`, T.bytea, settings).datum,
      native: { encode: "lower(hex($1))", decode: "unhex($1)", plain: "([0-9a-fA-F]{2})*" },
    },
  ],
  [
    "base64",
    {
      encode: (bytes) => bytes.toString("base64").replace(/.{75}[^=]/g, "$&\n"),
      decode: decodeBase64,
      native: {
        encode: String.raw`regexp_replace(to_base64($1), '.{75}[^=]', '\0' || chr(10), 'g')`,
        decode: "from_base64($1)",
        plain: "([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?",
      },
    },
  ],
  [
    "escape",
    {
      encode: escapeBytes,
      // The input function would take a leading \x for hex.
      decode: (text, { settings }) => parseText(text.replace(/^\\x/, "\\?"), T.bytea, settings).datum,
    },
  ],
]);

function encodingOf(name: Datum | undefined): Encoding {
  const encoding = ENCODINGS.get(String(name).toLowerCase());
  if (!encoding) throw invalid(`unrecognized encoding: "${name}"`);
  return encoding;
}

function nativeEncoding(call: Call): Encoding["native"] {
  return ENCODINGS.get(call.arg(1).constant?.toLowerCase() ?? "")?.native;
}

function decode(call: Call): string {
  const native = nativeEncoding(call);
  const slow = "duckgres_decode($1, $2)";
  return call.template(
    native ? `CASE WHEN regexp_full_match($1, '${native.plain}') THEN ${native.decode} ELSE ${slow} END` : slow,
  );
}

function characterSet(name: Datum | undefined, role: "source" | "destination"): Charset {
  const known = findCharset(String(name));
  if (!known) throw invalid(`invalid ${role} encoding name "${name}"`);
  return known;
}

const readAs = (bytes: Datum | undefined, name: Datum | undefined) =>
  characterSet(name, "source").decode(bytesOf(bytes));
const writeAs = (text: string, name: Datum | undefined) => blobValue(characterSet(name, "destination").encode(text));
const isUtf8 = (call: Call) => findCharset(call.arg(1).constant ?? "") === UTF8;

export const byteScripts = [
  pureScript("duckgres_encode", [T.bytea, T.text], T.text, ([bytes, name]) => encodingOf(name).encode(bytesOf(bytes))),
  pureScript("duckgres_decode", [T.text, T.text], T.bytea, ([text, name], context) =>
    encodingOf(name).decode(String(text), context),
  ),
  pureScript("duckgres_convert_from", [T.bytea, T.text], T.text, ([bytes, name]) => readAs(bytes, name)),
  pureScript("duckgres_convert_to", [T.text, T.text], T.bytea, ([text, name]) => writeAs(String(text), name)),
  pureScript("duckgres_bytes_as_letters", [T.bytea], T.text, ([bytes]) =>
    bytesOf(bytes).toString("latin1").replaceAll("\0", "\u0100"),
  ),
];

function trimBytes(start: boolean, end: boolean): (args: readonly Datum[]) => Datum {
  return ([value, set]) => {
    const [bytes, unwanted] = [bytesOf(value), bytesOf(set)];
    const kept = (byte: number) => !unwanted.includes(byte);
    if (!bytes.some(kept)) return blobValue(Buffer.alloc(0));
    return blobValue(
      bytes.subarray(start ? bytes.findIndex(kept) : 0, end ? bytes.findLastIndex(kept) + 1 : undefined),
    );
  };
}

/** An index into the bytes, counted in bytes or in bits. */
function checkedIndex(bytes: Buffer, datum: Datum | undefined, perByte: 1 | 8): number {
  const index = Number(datum);
  if (index >= 0 && index < bytes.length * perByte) return index;
  throw new PgError(
    SqlState.arraySubscriptError,
    `index ${datum} out of valid range, 0..${bytes.length * perByte - 1}`,
  );
}

function setBit([value, position, bit]: readonly Datum[]): Datum {
  const bytes = bytesOf(value);
  const index = checkedIndex(bytes, position, 8);
  if (bit !== 0 && bit !== 1) throw invalid("new bit must be 0 or 1");
  bytes.writeUInt8((bytes.readUInt8(index >> 3) & ~(1 << (index % 8))) | (bit << (index % 8)), index >> 3);
  return blobValue(bytes);
}

function setByte([value, position, byte]: readonly Datum[]): Datum {
  const bytes = bytesOf(value);
  bytes.writeUInt8(Number(byte) & 255, checkedIndex(bytes, position, 1));
  return blobValue(bytes);
}

const BYTE_INDEX = raise(
  SqlState.arraySubscriptError,
  "index ",
  "$2 || ' out of valid range, 0..' || (octet_length($1) - 1)",
);

/** DuckDB slices a BLOB as text, so the hex digits are cut instead. */
const FROM_BYTE = "2 * CASE WHEN $2 < 1 THEN 0 ELSE CAST($2 AS BIGINT) - 1 END + 1";
const BYTE_COUNT = "2 * greatest(least(CAST($2 AS BIGINT) - 1, 0) + $3, 0)";

const likeBytes = (keyword: string) =>
  `duckgres_bytes_as_letters($1) ${keyword} duckgres_bytes_as_letters($2) ESCAPE '\\'`;

export const byteFunctions: FunctionTable = {
  ...alike(["||(bytea, bytea) bytea", "byteacat(bytea, bytea) bytea"], "$1 || $2"),
  ...alike(["length(bytea) int4", "octet_length(bytea) int4"], "CAST(octet_length($1) AS INTEGER)"),
  "bit_length(bytea) int4": "CAST(octet_length($1) * 8 AS INTEGER)",
  "bit_count(bytea) int8": "CASE WHEN octet_length($1) = 0 THEN 0 ELSE bit_count(CAST($1 AS BIT)) END",
  ...forEach(["substring", "substr"], (name) => ({
    [`${name}(bytea, int4) bytea`]: `unhex(substring(hex($1), ${FROM_BYTE}))`,
    [`${name}(bytea, int4, int4) bytea`]: guarded(
      3,
      [["$3 < 0", NEGATIVE_LENGTH]],
      `unhex(substring(hex($1), ${FROM_BYTE}, ${BYTE_COUNT}))`,
    ),
  })),
  ...alike(["overlay(bytea, bytea, int4) bytea", "overlay(bytea, bytea, int4, int4) bytea"], overlay),
  "position(bytea, bytea) int4": script(([whole, part]) => bytesOf(whole).indexOf(bytesOf(part)) + 1),
  "btrim(bytea, bytea) bytea": script(trimBytes(true, true)),
  "ltrim(bytea, bytea) bytea": script(trimBytes(true, false)),
  "rtrim(bytea, bytea) bytea": script(trimBytes(false, true)),
  "get_byte(bytea, int4) int4": guarded(
    2,
    [["$2 < 0 OR $2 >= octet_length($1)", BYTE_INDEX]],
    "CAST('0x' || substring(hex($1), 2 * $2 + 1, 2) AS INTEGER)",
  ),
  "get_bit(bytea, int8) int4": script(([value, position]) => {
    const index = checkedIndex(bytesOf(value), position, 8);
    return (bytesOf(value).readUInt8(index >> 3) >> (index % 8)) & 1;
  }),
  "set_byte(bytea, int4, int4) bytea": script(setByte),
  "set_bit(bytea, int8, int4) bytea": script(setBit),
  "~~(bytea, bytea) bool": likeBytes("LIKE"),
  "!~~(bytea, bytea) bool": likeBytes("NOT LIKE"),
  "like_escape(bytea, bytea) bytea": script(([pattern, marker]) => {
    const escaped = withBackslashes(bytesOf(pattern).toString("latin1"), bytesOf(marker).toString("latin1"));
    return blobValue(Buffer.from(escaped, "latin1"));
  }),

  "encode(bytea, text) text": (call) => call.template(nativeEncoding(call)?.encode ?? "duckgres_encode($1, $2)"),
  "decode(text, text) bytea": decode,
  "convert_to(text, name) bytea": (call) => call.template(isUtf8(call) ? "encode($1)" : "duckgres_convert_to($1, $2)"),
  "convert_from(bytea, name) text": "duckgres_convert_from($1, $2)",
  "convert(bytea, name, name) bytea": "duckgres_convert_to(duckgres_convert_from($1, $2), $3)",
  "length(bytea, name) int4": "CAST(length(duckgres_convert_from($1, $2)) AS INTEGER)",

  ...alike(["md5(text) text", "md5(bytea) text"], "md5($1)"),
  "hashtext(text) int4": script(([text]) => hashText(String(text))),
  "sha256(bytea) bytea": "unhex(sha256($1))",
  ...forEach(["sha224", "sha384", "sha512"], (name) => ({
    [`${name}(bytea) bytea`]: script(([bytes]) => blobValue(createHash(name).update(bytesOf(bytes)).digest())),
  })),
  ...alike(["gen_random_uuid() uuid", "uuid_generate_v4() uuid"], scalar("uuidv4()", { volatile: true })),
};

export const byteCasts: CastTable = {
  "bytea as text": cast("assignment", ({ template, environment }) =>
    template(
      environment.settings.byteaOutput === "hex" ? String.raw`'\x' || lower(hex($1))` : "duckgres_output_bytea($1)",
    ),
  ),
  "uuid as text": cast("assignment"),
  "text as uuid": cast("explicit", readChecked(T.uuid, "[0-9a-fA-F]{8}(-?[0-9a-fA-F]{4}){3}-?[0-9a-fA-F]{12}")),
};
