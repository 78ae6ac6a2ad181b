import { isUtf8 } from "node:buffer";
import { PgError, SqlState } from "../errors.js";
import { asBuffer } from "./codecs/codec.js";

/** The characters of bytes 128 to 255. U+FFFD marks a byte that has none. */
type UpperHalf = () => string;

const UPPER_BYTES = Uint8Array.from({ length: 128 }, (_, index) => 128 + index);
const C1_CONTROLS = String.fromCharCode(...UPPER_BYTES.subarray(0, 32));

const decoded = (label: string) => () => new TextDecoder(label).decode(UPPER_BYTES);
/** The WHATWG labels of some ISO sets name their Windows supersets, which differ in the first 32 bytes. */
const iso = (part: number) => () => C1_CONTROLS + decoded(`iso-8859-${part}`)().slice(32);
/** Where Windows assigns no character, WHATWG has a control character. */
const windows = (page: number) => () => decoded(`windows-${page}`)().replace(/[\x80-\x9f]/g, "\ufffd");

const SINGLE_BYTE: Readonly<Record<string, UpperHalf>> = {
  LATIN1: () => String.fromCharCode(...UPPER_BYTES),
  LATIN2: iso(2),
  LATIN3: iso(3),
  LATIN4: iso(4),
  LATIN5: iso(9),
  LATIN6: iso(10),
  LATIN7: iso(13),
  LATIN8: iso(14),
  LATIN9: iso(15),
  ISO_8859_5: iso(5),
  ISO_8859_6: iso(6),
  ISO_8859_7: iso(7),
  ISO_8859_8: iso(8),
  KOI8R: decoded("koi8-r"),
  WIN866: decoded("ibm866"),
  WIN1250: windows(1250),
  WIN1251: windows(1251),
  // Some releases of Node.js decode windows-1252 as Latin-1.
  WIN1252: () =>
    `€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ${String.fromCharCode(...UPPER_BYTES.subarray(32))}`,
  WIN1254: windows(1254),
  WIN1256: windows(1256),
  WIN1257: windows(1257),
};

const ALIASES: Readonly<Record<string, string>> = {
  unicode: "UTF8",
  iso88591: "LATIN1",
  iso88592: "LATIN2",
  iso88593: "LATIN3",
  iso88594: "LATIN4",
  iso88599: "LATIN5",
  iso885910: "LATIN6",
  iso885913: "LATIN7",
  iso885914: "LATIN8",
  iso885915: "LATIN9",
  koi8: "KOI8R",
  alt: "WIN866",
  win: "WIN1251",
};

const squeeze = (name: string) => name.toLowerCase().replace(/[^a-z0-9]/g, "");
const NAMES = new Map([
  ...["UTF8", "SQL_ASCII", ...Object.keys(SINGLE_BYTE)].map((name) => [squeeze(name), name] as const),
  ...Object.entries(ALIASES),
]);

/** PostgreSQL's name for a supported encoding, from any spelling that it accepts: `'utf-8'`, `Windows-1252`. */
export function encodingName(spelling: string): string | undefined {
  return NAMES.get(squeeze(spelling).replace(/^windows(?=\d)/, "win"));
}

/** SQL_ASCII asks for no conversion, so its bytes are UTF-8 too. */
export function needsConversion(encoding: string): boolean {
  return encoding !== "UTF8" && encoding !== "SQL_ASCII";
}

interface CodePage {
  readonly characters: string;
  readonly bytes: ReadonlyMap<string, string>;
}

const codePages = new Map<string, CodePage>();

function codePage(encoding: string): CodePage {
  let page = codePages.get(encoding);
  if (!page) {
    const characters = SINGLE_BYTE[encoding]?.() ?? "";
    const bytes = new Map([...characters].map((character, index) => [character, String.fromCharCode(128 + index)]));
    bytes.delete("\ufffd");
    page = { characters, bytes };
    codePages.set(encoding, page);
  }
  return page;
}

function hexBytes(bytes: Uint8Array): string {
  return [...bytes].map((byte) => `0x${byte.toString(16).padStart(2, "0")}`).join(" ");
}

function invalidBytes(bytes: Uint8Array, encoding: string): PgError {
  const message = `invalid byte sequence for encoding "${encoding}": ${hexBytes(bytes)}`;
  return new PgError(SqlState.characterNotInRepertoire, message);
}

function untranslatable(bytes: Uint8Array, from: string, to: string): PgError {
  const message = `character with byte sequence ${hexBytes(bytes)} in encoding "${from}" has no equivalent in encoding "${to}"`;
  return new PgError(SqlState.untranslatableCharacter, message);
}

function firstInvalidSequence(bytes: Uint8Array): Uint8Array {
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at] ?? 0;
    const length = lead < 0xc0 || lead >= 0xf8 ? 1 : Math.clz32(~lead << 24);
    if (lead === 0 || (lead >= 0x80 && !isUtf8(bytes.subarray(at, at + length))))
      return bytes.subarray(at, at + length);
    at += length;
  }
  return bytes;
}

/** Text from a client. NUL and bytes that the encoding lacks are errors. */
export function decodeText(bytes: Uint8Array, encoding: string): string {
  const buffer = asBuffer(bytes);
  if (!needsConversion(encoding)) {
    if (!isUtf8(buffer) || buffer.includes(0)) throw invalidBytes(firstInvalidSequence(buffer), "UTF8");
    return buffer.toString("utf8");
  }
  if (buffer.includes(0)) throw invalidBytes(Uint8Array.of(0), encoding);
  const { characters } = codePage(encoding);
  return buffer.toString("latin1").replace(/[\x80-\xff]/g, (byte) => {
    const character = characters[byte.charCodeAt(0) - 128] ?? "\ufffd";
    if (character === "\ufffd") throw untranslatable(Buffer.from(byte, "latin1"), encoding, "UTF8");
    return character;
  });
}

/** Text for a client. A character that the encoding lacks is an error, or `substitute` where one is given. */
export function encodeText(text: string, encoding: string, substitute?: string): Buffer {
  if (!needsConversion(encoding)) return Buffer.from(text, "utf8");
  const { bytes } = codePage(encoding);
  const converted = text.replace(/\P{ASCII}/gu, (character) => {
    const byte = bytes.get(character) ?? substitute;
    if (byte === undefined) throw untranslatable(Buffer.from(character), "UTF8", encoding);
    return byte;
  });
  return Buffer.from(converted, "latin1");
}
