import { resolve } from "node:path";
import { isUrl } from "./layout.js";
import { LAKE_OPTIONS, type LakeOptions, type OptionTable } from "./options.js";
import { readOptions, unknownKeys, yamlSource } from "./sources.js";
import { boolean, listOf, text } from "./values.js";
import { isVerifierLike, parseVerifier } from "./verifier.js";
import type { YamlNode } from "./yaml-file.js";

const USER_OPTIONS = {
  password: { kind: text, help: "The password, or a verifier from `duckgres hash-password`" },
  superuser: { kind: boolean, default: "false", help: "No sandbox, and every shared database" },
  read_only: { kind: boolean, default: "false", help: "Changes nothing, in any database" },
  allowed_paths: { kind: listOf("paths", /./), default: "", help: "Folders and URL prefixes that SQL may use" },
} as const satisfies OptionTable;

/** Database names that always mean the user's own. */
export const PRIVATE_DATABASE_NAMES = ["postgres", "ducklake"];
/** PostgreSQL cuts names here, and clients count on it. */
const LONGEST_NAME = 63;

export interface User {
  readonly name: string;
  /** A password or a SCRAM verifier. Undefined asks the server to make one up. */
  readonly secret: string | undefined;
  readonly superuser: boolean;
  readonly readOnly: boolean;
  readonly allowedPaths: readonly string[];
  readonly lake: LakeOptions | undefined;
}

export interface SharedDatabase {
  readonly name: string;
  readonly grants: ReadonlyMap<string, "read" | "write">;
  readonly lake: LakeOptions | undefined;
}

export function plainUser(name: string, secret: string | undefined): User {
  return { name, secret, superuser: false, readOnly: false, allowedPaths: [], lake: undefined };
}

export function readUsers(block: YamlNode, warnings: string[]): User[] {
  return block.keys().map((name) => {
    const node = namedEntry(block, name);
    if (!node.isMap) return plainUser(name, checkSecret(node, node.isEmpty ? undefined : node.text()));
    warnings.push(...unknownKeys(node, Object.keys({ ...USER_OPTIONS, ...LAKE_OPTIONS })));
    const options = readOptions(USER_OPTIONS, [yamlSource(node)]);
    return {
      name,
      secret: checkSecret(node, options.password),
      superuser: options.superuser,
      readOnly: options.read_only,
      allowedPaths: options.allowed_paths.map(absolute),
      lake: readOwnLake(node),
    };
  });
}

export function readDatabases(block: YamlNode, users: readonly User[], warnings: string[]): SharedDatabase[] {
  const userNames = users.map((user) => user.name);
  return block.keys().map((name) => {
    const node = namedEntry(block, name);
    if ([...PRIVATE_DATABASE_NAMES, ...userNames].includes(name)) {
      throw node.error("this name already reaches a user's private database; choose another");
    }
    warnings.push(...unknownKeys(node, ["users", ...Object.keys(LAKE_OPTIONS)]));
    const grants = new Map<string, "read" | "write">();
    for (const user of node.get("users").keys()) {
      const grant = node.get("users").get(user);
      const access = grant.text();
      if (access !== "read" && access !== "write") throw grant.error(`expected read or write, found "${access}"`);
      // Only a warning, so that a grant left behind cannot stop the reload that removes its user.
      if (!userNames.includes(user)) warnings.push(`${grant.key} in ${grant.origin} names a user that is not in users`);
      grants.set(user, access);
    }
    return { name, grants, lake: readOwnLake(node) };
  });
}

function namedEntry(block: YamlNode, name: string): YamlNode {
  const node = block.get(name);
  if (name === "" || name.includes("\0") || Buffer.byteLength(name) > LONGEST_NAME) {
    throw node.error(`a name has 1 to ${LONGEST_NAME} bytes, none of them zero`);
  }
  return node;
}

function checkSecret(user: YamlNode, secret: string | undefined): string {
  if (!secret) throw user.error("a user needs a password");
  if (isVerifierLike(secret) && parseVerifier(secret) === undefined) {
    throw user.error("this is not a whole SCRAM verifier; make one with `duckgres hash-password`");
  }
  return secret;
}

function readOwnLake(owner: YamlNode): LakeOptions | undefined {
  return owner.get("ducklake").isEmpty ? undefined : readOptions(LAKE_OPTIONS, [yamlSource(owner)]);
}

function absolute(location: string): string {
  return isUrl(location) ? location : resolve(location).replace(/\/?$/, location.endsWith("/") ? "/" : "");
}
