import { type Codec, invalidSyntax, trimSpace } from "./codec.js";

/** Any prefix of true, false, yes or no; on, of or off; 1 or 0. */
export function parseBoolean(text: string): boolean | undefined {
  const word = text.toLowerCase();
  if (word === "") return undefined;
  if ("true".startsWith(word) || "yes".startsWith(word) || word === "on" || word === "1") return true;
  if ("false".startsWith(word) || "no".startsWith(word) || word === "of" || word === "off" || word === "0")
    return false;
  return undefined;
}

export const bool: Codec<boolean> = {
  parse(text) {
    const value = parseBoolean(trimSpace(text));
    if (value === undefined) throw invalidSyntax("boolean", text);
    return value;
  },
  format: (value) => (value ? "t" : "f"),
  receive: (reader) => reader.uint8() !== 0,
  send: (value) => Uint8Array.of(value ? 1 : 0),
  literal: (value) => (value ? "true" : "false"),
};
