import { type Charset, findCharset, UTF8 } from "../wire/charset.js";
import { asBuffer } from "./codecs/codec.js";

function charset(encoding: string): Charset {
  return findCharset(encoding) ?? UTF8;
}

/** SQL_ASCII asks for no conversion, so its bytes are UTF-8 too. */
export function needsConversion(encoding: string): boolean {
  return encoding !== "UTF8" && encoding !== "SQL_ASCII";
}

export function decodeText(bytes: Uint8Array, encoding: string): string {
  return charset(encoding).decode(asBuffer(bytes));
}

export function encodeText(text: string, encoding: string): Buffer {
  return charset(encoding).encode(text);
}
