import { isAscii, isUtf8 } from "node:buffer";
import { PgError, SqlState } from "../errors.js";

/** A client encoding. The server's own text is always UTF-8. */
export interface Charset {
  /** PostgreSQL's name for it. */
  readonly name: string;
  /** Throws 22021 for bytes that are not text, a NUL included, and 22P05 for a character that Unicode lacks. */
  decode(bytes: Buffer): string;
  /** Throws 22P05 for a character that the encoding lacks. */
  encode(text: string): Buffer;
  /** For messages that must go out: a character that the encoding lacks becomes a question mark. */
  encodeLossy(text: string): Buffer;
}

function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => `0x${byte.toString(16).padStart(2, "0")}`).join(" ");
}

function invalidBytes(encoding: string, bytes: Uint8Array): PgError {
  const message = `invalid byte sequence for encoding "${encoding}": ${hex(bytes)}`;
  return new PgError(SqlState.characterNotInRepertoire, message);
}

function untranslatable(bytes: Uint8Array, from: string, to: string): PgError {
  const character = `character with byte sequence ${hex(bytes)} in encoding "${from}"`;
  return new PgError(SqlState.untranslatableCharacter, `${character} has no equivalent in encoding "${to}"`);
}

function sequenceLength(lead: number): number {
  if ((lead & 0xe0) === 0xc0) return 2;
  if ((lead & 0xf0) === 0xe0) return 3;
  return (lead & 0xf8) === 0xf0 ? 4 : 1;
}

function firstInvalidSequence(bytes: Buffer): Buffer {
  let at = 0;
  for (;;) {
    const lead = bytes[at] ?? 0;
    if (lead > 0 && lead < 0x80) {
      at++;
      continue;
    }
    const sequence = bytes.subarray(at, at + sequenceLength(lead));
    if (lead === 0 || !isUtf8(sequence)) return sequence;
    at += sequence.length;
  }
}

function unconverted(name: string): Charset {
  return {
    name,
    decode(bytes) {
      if (!isUtf8(bytes) || bytes.includes(0)) throw invalidBytes("UTF8", firstInvalidSequence(bytes));
      return bytes.toString("utf8");
    },
    encode: (text) => Buffer.from(text),
    encodeLossy: (text) => Buffer.from(text),
  };
}

export const UTF8 = unconverted("UTF8");

const UPPER_HALF = Uint8Array.from({ length: 128 }, (_, index) => 128 + index);

/** The characters of bytes 128 to 255; undefined where the encoding leaves a byte unassigned. */
function upperHalf(label: string): (string | undefined)[] {
  // Streaming bypasses a shortcut in some Node.js releases that reads windows-1252 as Latin-1.
  const characters = [...new TextDecoder(label).decode(UPPER_HALF, { stream: true })];
  return characters.map((character, index) => {
    // The WHATWG tables differ from PostgreSQL's only in the 32 places of the C1 controls.
    const control = index < 32 ? String.fromCharCode(128 + index) : undefined;
    if (label.startsWith("iso-8859") && control !== undefined) return control;
    return character === control || character === "\ufffd" ? undefined : character;
  });
}

function singleByte(name: string, label: string): Charset {
  const characters = upperHalf(label);
  const codes = new Map(characters.map((character, index) => [character, 128 + index]));
  const encode = (text: string, missing: (character: string) => number): Buffer => {
    const bytes = Buffer.allocUnsafe(text.length);
    let length = 0;
    for (const character of text) {
      const code = character.charCodeAt(0);
      bytes[length++] = code < 128 ? code : (codes.get(character) ?? missing(character));
    }
    return bytes.subarray(0, length);
  };
  return {
    name,
    decode(bytes) {
      if (bytes.includes(0)) throw invalidBytes(name, Uint8Array.of(0));
      const text = bytes.toString("latin1");
      if (isAscii(bytes)) return text;
      return text.replace(/[\u0080-\u00ff]/g, (byte) => {
        const character = characters[byte.charCodeAt(0) - 128];
        if (character === undefined) throw untranslatable(Buffer.from(byte, "latin1"), name, "UTF8");
        return character;
      });
    },
    encode: (text) =>
      encode(text, (character) => {
        throw untranslatable(Buffer.from(character), "UTF8", name);
      }),
    encodeLossy: (text) => encode(text, () => 0x3f),
  };
}

/** PostgreSQL's name, and the WHATWG label that is also its alias. */
const SINGLE_BYTE = {
  LATIN1: "iso-8859-1",
  LATIN2: "iso-8859-2",
  LATIN3: "iso-8859-3",
  LATIN4: "iso-8859-4",
  LATIN5: "iso-8859-9",
  LATIN6: "iso-8859-10",
  LATIN7: "iso-8859-13",
  LATIN8: "iso-8859-14",
  LATIN9: "iso-8859-15",
  ISO_8859_5: "iso-8859-5",
  ISO_8859_6: "iso-8859-6",
  ISO_8859_7: "iso-8859-7",
  ISO_8859_8: "iso-8859-8",
  KOI8R: "koi8-r",
  WIN1250: "windows-1250",
  WIN1251: "windows-1251",
  WIN1252: "windows-1252",
  WIN1254: "windows-1254",
  WIN1256: "windows-1256",
  WIN1257: "windows-1257",
  WIN1258: "windows-1258",
};

/** PostgreSQL compares encoding names without case or punctuation; asyncpg sends `'utf-8'` with the quotes. */
function cleanName(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, "");
}

const charsets = new Map([
  ["utf8", UTF8],
  ["unicode", UTF8],
  ["sqlascii", unconverted("SQL_ASCII")],
]);

/** The encoding with that name or alias, if the server has it. */
export function findCharset(name: string): Charset | undefined {
  if (name === "UTF8") return UTF8;
  const wanted = cleanName(name);
  const known = charsets.get(wanted);
  if (known) return known;
  const entry = Object.entries(SINGLE_BYTE).find((names) => names.some((each) => cleanName(each) === wanted));
  if (!entry) return undefined;
  const charset = singleByte(...entry);
  charsets.set(wanted, charset);
  return charset;
}
