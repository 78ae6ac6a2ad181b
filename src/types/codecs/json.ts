import { PgError, SqlState } from "../../errors.js";
import { checkJson, parseJson } from "../json/parse.js";
import { printJsonb } from "../json/print.js";
import { parseJsonPath } from "../jsonpath/parse.js";
import { printJsonPath } from "../jsonpath/print.js";
import type { Codec } from "./codec.js";
import { textual } from "./strings.js";

const JSONB_VERSION = 1;

/** The binary format is the text after a version byte. */
function versioned(codec: Codec<string>): Codec<string> {
  return {
    ...codec,
    receive(reader, type, settings) {
      const version = reader.uint8();
      if (version === JSONB_VERSION) return codec.receive(reader, type, settings);
      throw new PgError(SqlState.internalError, `unsupported ${type.pg.name} version number ${version}`);
    },
    send: (value, type, settings) => Buffer.concat([Uint8Array.of(JSONB_VERSION), codec.send(value, type, settings)]),
  };
}

export const json = textual((value) => {
  checkJson(value);
  return value;
});

export const jsonb = versioned(textual((value) => printJsonb(parseJson(value))));

export const jsonpath = versioned(textual((value) => printJsonPath(parseJsonPath(value))));
