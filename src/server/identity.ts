import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import {
  type Access,
  type Config,
  ConfigError,
  layout,
  messageOf,
  type Options,
  parseVerifier,
} from "../config/index.js";
import type { Certificate } from "./certificate.js";
import { Credentials } from "./credentials.js";
import { hashPassword } from "./scram-keys.js";

const GENERATED_PASSWORD_BYTES = 18;

/** Who the server is and whom it lets in: everything that SIGHUP replaces, and replaces at once. */
export interface Identity {
  readonly certificate: Certificate;
  readonly access: Access;
  readonly credentials: Credentials;
  readonly authMethod: Options["auth_method"];
}

export async function loadIdentity({ access, options }: Config, certificate: Certificate): Promise<Identity> {
  const secrets = new Map<string, string>();
  for (const { name, secret } of access.users) {
    secrets.set(name, secret ?? (await generatedSecret(name, layout(options.data_dir).defaultPassword)));
  }
  return { certificate, access, credentials: new Credentials(secrets), authMethod: options.auth_method };
}

/** The verifier in `file`. The first time, makes up a password and prints it; never to the log, which may be exported. */
async function generatedSecret(user: string, file: string): Promise<string> {
  try {
    if (!existsSync(file)) {
      const password = randomBytes(GENERATED_PASSWORD_BYTES).toString("hex");
      await writeFile(file, `${await hashPassword(password)}\n`, { mode: 0o600, flag: "wx" });
      console.log(`Generated password for user ${user}: ${password}`);
      console.log(`It is shown only this once. Delete ${file} to get a new one.`);
    }
    const verifier = (await readFile(file, "utf8")).trim();
    if (parseVerifier(verifier) === undefined) throw new Error("it holds no verifier; delete it to get a new password");
    return verifier;
  } catch (error) {
    throw new ConfigError(`cannot use ${file}: ${messageOf(error)}`);
  }
}
