/** What SCRAM-SHA-256 keeps in place of a password (RFC 5802), in the text form of PostgreSQL's `pg_authid`. */
export interface Verifier {
  readonly iterations: number;
  readonly salt: Buffer;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

const PREFIX = "SCRAM-SHA-256$";
const FIELDS = /^([1-9]\d{0,8}):([A-Za-z0-9+/]+=*)\$([A-Za-z0-9+/]{43}=):([A-Za-z0-9+/]{43}=)$/;

export function isVerifierLike(secret: string): boolean {
  return secret.startsWith(PREFIX);
}

export function parseVerifier(secret: string): Verifier | undefined {
  const fields = isVerifierLike(secret) ? FIELDS.exec(secret.slice(PREFIX.length)) : null;
  if (fields === null) return undefined;
  const bytes = (index: number) => Buffer.from(fields[index] ?? "", "base64");
  return { iterations: Number(fields[1]), salt: bytes(2), storedKey: bytes(3), serverKey: bytes(4) };
}

export function formatVerifier({ iterations, salt, storedKey, serverKey }: Verifier): string {
  const base64 = (bytes: Buffer) => bytes.toString("base64");
  return `${PREFIX}${iterations}:${base64(salt)}$${base64(storedKey)}:${base64(serverKey)}`;
}
