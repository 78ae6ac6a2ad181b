import { isAscii, isUtf8 } from "node:buffer";
import { createHash, createHmac, pbkdf2, randomBytes } from "node:crypto";
import { promisify } from "node:util";
import { formatVerifier, type Verifier } from "../config/index.js";

/** As in PostgreSQL. */
export const ITERATIONS = 4096;
export const SALT_LENGTH = 16;
export const KEY_LENGTH = 32;

export function hmac(key: Buffer, data: string | Buffer): Buffer {
  return createHmac("sha256", key).update(data).digest();
}

export function sha256(data: string | Buffer): Buffer {
  return createHash("sha256").update(data).digest();
}

export async function deriveVerifier(password: Buffer, salt: Buffer, iterations: number): Promise<Verifier> {
  const salted = await promisify(pbkdf2)(await normalize(password), salt, iterations, KEY_LENGTH, "sha256");
  return { iterations, salt, storedKey: sha256(hmac(salted, "Client Key")), serverKey: hmac(salted, "Server Key") };
}

/** The text that stands for a password in `users`. */
export async function hashPassword(password: string): Promise<string> {
  return formatVerifier(await deriveVerifier(Buffer.from(password), randomBytes(SALT_LENGTH), ITERATIONS));
}

/** Like libpq, takes a password as it is where SASLprep (RFC 4013) refuses it. */
async function normalize(password: Buffer): Promise<Buffer> {
  if (isAscii(password) || !isUtf8(password)) return password;
  const { default: saslprep } = await import("@mongodb-js/saslprep");
  try {
    return Buffer.from(saslprep(password.toString()));
  } catch {
    return password;
  }
}
