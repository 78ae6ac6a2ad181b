/** `aclitem` values, held as their text: `grantee=privileges/grantor`. */

import { PgError, SqlState } from "../errors.js";
import { quoteName } from "../quote.js";

const PRIVILEGES: Readonly<Record<string, string>> = {
  a: "INSERT",
  r: "SELECT",
  w: "UPDATE",
  d: "DELETE",
  D: "TRUNCATE",
  x: "REFERENCES",
  t: "TRIGGER",
  X: "EXECUTE",
  U: "USAGE",
  C: "CREATE",
  T: "TEMPORARY",
  c: "CONNECT",
  s: "SET",
  A: "ALTER SYSTEM",
};

/** By `acldefault`'s letter for the kind of object: what everyone may do, and what the owner may. */
const DEFAULTS: Readonly<Record<string, readonly [everyone: string, owner: string]>> = {
  c: ["", ""],
  r: ["", "arwdDxt"],
  s: ["", "rwU"],
  d: ["Tc", "CTc"],
  f: ["X", "X"],
  l: ["U", "U"],
  L: ["", "rw"],
  n: ["", "UC"],
  p: ["", "sA"],
  t: ["", "C"],
  F: ["", "U"],
  S: ["", "U"],
  T: ["U", "U"],
};

const ITEM = /^("(?:[^"]|"")*"|[^=]*)=([a-zA-Z*]*)\/(.+)$/s;

export interface Grant {
  readonly grantor: string;
  /** Empty for PUBLIC. */
  readonly grantee: string;
  readonly privilege: string;
  readonly grantable: boolean;
}

export function aclItem(grantee: string, privileges: string, grantor: string): string {
  const spell = (name: string) => (/^\w*$/.test(name) ? name : quoteName(name));
  return `${spell(grantee)}=${privileges}/${spell(grantor)}`;
}

export function itemOf({ grantee, privilege, grantable, grantor }: Grant): string {
  const letter = Object.keys(PRIVILEGES).find((each) => PRIVILEGES[each] === privilege.toUpperCase());
  if (!letter) throw new PgError(SqlState.invalidParameterValue, `unrecognized privilege type: "${privilege}"`);
  return aclItem(grantee, grantable ? `${letter}*` : letter, grantor);
}

export function defaultAcl(kind: string, owner: string): string[] {
  const [everyone, own] = DEFAULTS[kind] ?? [];
  if (own === undefined) throw new PgError(SqlState.internalError, `unrecognized objtype abbreviation: ${kind}`);
  return [...(everyone ? [aclItem("", everyone, owner)] : []), ...(own ? [aclItem(owner, own, owner)] : [])];
}

export function grantsOf(item: string): Grant[] {
  const [, grantee = "", letters = "", grantor] = ITEM.exec(item) ?? [];
  if (grantor === undefined) throw new PgError(SqlState.invalidTextRepresentation, `invalid aclitem: "${item}"`);
  const read = (name: string) => (name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name);
  return Object.entries(PRIVILEGES)
    .filter(([letter]) => letters.includes(letter))
    .map(([letter, privilege]) => ({
      grantor: read(grantor),
      grantee: read(grantee),
      privilege,
      grantable: letters.includes(`${letter}*`),
    }));
}
