import type { Login } from "../config/model.js";
import { type Connection, HIDDEN_SCHEMA } from "../engine/index.js";
import { copyParts } from "../engine/statement-shape.js";
import { firstKeyword, type Token, tokenize } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { createGate } from "./gate.js";
import { type Access, PathPolicy } from "./paths.js";
import { readOnlyRefusal, superuserRefusal } from "./refusal.js";

export { readOnlyRefusal };

/** The checks that need to know what the client itself wrote. They throw 42501. */
export interface Sandbox {
  /** For each statement of either tier, as the client sent it. */
  checkStatement(text: string): void;
  /** For a file that the server opens on the user's behalf. Gives the path to use. */
  resolvePath(path: string, access: Access): string;
}

/** A read-only transaction stops other writes, but lets these change temporary objects or files. */
const WRITING_COMMANDS = new Set(
  `alter analyse analyze checkpoint cluster comment create delete drop export force grant import insert merge refresh
   reindex revoke truncate update vacuum`.split(/\s+/),
);

/** Puts the connection behind the user's limits, for good. */
export function confine(connection: Connection, login: Login): Sandbox {
  const { config, inspector } = connection.database;
  const paths = new PathPolicy(login, config.dataDir, connection.scratchPath);
  if (!login.superuser) connection.addGuard(createGate({ login, paths, inspector }));
  if (login.readOnly) {
    connection.addGuard((request, next) =>
      next(request).catch((error) => {
        throw error instanceof PgError && error.code === SqlState.readOnlySqlTransaction
          ? readOnlyRefusal(login)
          : error;
      }),
    );
  }
  return {
    checkStatement(text) {
      if (login.readOnly && isWrite(text)) throw readOnlyRefusal(login);
      if (!login.superuser && namesHiddenSchema(text)) throw superuserRefusal(login, `for schema ${HIDDEN_SCHEMA}`);
    },
    resolvePath(path, access) {
      if (!login.superuser) return paths.resolve(path, access);
      if (login.readOnly && access === "write") throw readOnlyRefusal(login);
      return path;
    },
  };
}

function isWrite(text: string): boolean {
  const command = firstKeyword(text);
  return WRITING_COMMANDS.has(command) || (command === "copy" && copyParts(tokenize(text)).direction === "from");
}

/** Only the client's text can tell, because the server's own SQL on the same connection uses that schema. */
function namesHiddenSchema(text: string): boolean {
  if (!/__duckgres|u&"/i.test(text)) return false;
  const isHidden = ({ key }: Token) => key === "uescape" || withoutEscapes(key).startsWith(HIDDEN_SCHEMA);
  return tokenize(text).some(isHidden);
}

/** PostgreSQL's `U&"\0061"`. */
function withoutEscapes(name: string): string {
  const character = (_: string, hex: string) => String.fromCharCode(Number.parseInt(hex, 16));
  return name.replace(/\\(?:\+00)?([0-9a-f]{4})/g, character).toLowerCase();
}
