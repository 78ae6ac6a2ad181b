import { PgError, SqlState } from "../../errors.js";
import { quoteName } from "../../quote.js";
import type { QualifiedName } from "../../sql/schema.js";
import { once } from "../lazy.js";
import { clipName } from "../store/names.js";
import { keywordRows } from "../system/recorded.js";

const PLAIN = /^[a-z_][a-z0-9_]*$/;
const PART = /\s*(?:"((?:[^"]|"")+)"|([^\s."][^\s.]*))\s*(\.(?!$)|$)/gy;
const UNRESERVED = "U";

const reserved = once(
  () => new Set(keywordRows().flatMap(({ word, catcode }) => (catcode === UNRESERVED ? [] : word))),
);

/** As PostgreSQL's `quote_ident`: in quotes only where it must be. */
export function identifier(name: string): string {
  return PLAIN.test(name) && !reserved().has(name) ? name : quoteName(name);
}

/** Reads a name out of a string, as `'sales."Orders"'::regclass` does. */
export function readName(text: string, database: string): QualifiedName {
  const matches = [...text.matchAll(PART)];
  if (matches.at(-1)?.[3] !== "") throw new PgError(SqlState.invalidName, "invalid name syntax");
  const parts = matches.map(
    ([, quoted, plain = ""]) => quoted?.replaceAll('""', '"') ?? plain.replace(/[A-Z]+/g, (run) => run.toLowerCase()),
  );
  // The parser cuts a long name too, so the text that created an object finds it again.
  return nameOf(
    parts.map((part) => clipName(part)),
    database,
  );
}

export function nameOf(parts: readonly string[], database: string): QualifiedName {
  const [name = "", schema, written = database] = parts.toReversed();
  if (parts.length > 3) {
    throw new PgError(SqlState.syntaxError, `improper qualified name (too many dotted names): ${parts.join(".")}`);
  }
  if (written !== database) {
    const message = `cross-database references are not implemented: "${parts.join(".")}"`;
    throw new PgError(SqlState.featureNotSupported, message);
  }
  return { schema, name };
}

export function dotted({ schema, name }: QualifiedName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}
