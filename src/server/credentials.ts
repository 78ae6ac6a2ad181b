import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { LRUCache } from "lru-cache";
import { formatVerifier, parseVerifier, type Verifier } from "../config/index.js";
import { deriveVerifier, hmac, ITERATIONS, KEY_LENGTH, SALT_LENGTH, sha256 } from "./scram-keys.js";

const CACHED_CREDENTIALS = 10_000;
/** Gives each name a salt, and each unknown name a secret, that stay the same while the process lives. */
const SEED = randomBytes(KEY_LENGTH);

/** What one user's proof is checked against. Every check takes the same time whether it passes or not. */
export class Credential {
  readonly #user: string;
  readonly #secret: string;
  readonly #stored: Verifier | undefined;
  #derived: Promise<Verifier> | undefined;

  constructor(user: string, secret: string) {
    this.#user = user;
    this.#secret = secret;
    this.#stored = parseVerifier(secret);
  }

  /** md5 needs the password itself. */
  get allowsMd5(): boolean {
    return this.#stored === undefined;
  }

  /** Derived once, since that takes longer than all the rest of a login. */
  async verifier(): Promise<Verifier> {
    if (this.#stored) return this.#stored;
    this.#derived ??= deriveVerifier(Buffer.from(this.#secret), saltOf(this.#user, SALT_LENGTH), ITERATIONS);
    return this.#derived;
  }

  async matchesPassword(password: Buffer): Promise<boolean> {
    if (this.#stored === undefined) return isSame(password, this.#secret);
    const { storedKey } = await deriveVerifier(password, this.#stored.salt, this.#stored.iterations);
    return isSame(storedKey, this.#stored.storedKey);
  }

  matchesMd5(answer: Buffer, salt: Buffer): boolean {
    const inner = createHash("md5").update(this.#secret).update(this.#user).digest("hex");
    return isSame(answer, `md5${createHash("md5").update(inner).update(salt).digest("hex")}`);
  }
}

/** Has a credential for any name, so that nothing in a login tells an unknown user from a wrong password. */
export class Credentials {
  readonly #secrets: ReadonlyMap<string, string>;
  readonly #cache = new LRUCache<string, Credential>({
    max: CACHED_CREDENTIALS,
    memoMethod: (user) => new Credential(user, this.#secrets.get(user) ?? this.#decoySecret(user)),
  });

  /** `secrets` holds each user's password or verifier. */
  constructor(secrets: ReadonlyMap<string, string>) {
    this.#secrets = secrets;
  }

  of(user: string): Credential {
    return this.#cache.memo(user);
  }

  /** A secret that nobody knows, of the same form as that of some real user. */
  #decoySecret(user: string): string {
    const key = hmac(SEED, `secret ${user}`);
    const real = [...this.#secrets.values()];
    const model = parseVerifier(real[key.readUInt32BE() % real.length] ?? "");
    if (model === undefined) return key.toString("hex");
    const salt = saltOf(user, model.salt.length);
    return formatVerifier({ iterations: model.iterations, salt, storedKey: key, serverKey: key });
  }
}

function saltOf(user: string, length: number): Buffer {
  return hmac(SEED, `salt ${user}`).subarray(0, length);
}

/** Hashes first, because `timingSafeEqual` needs equal lengths. */
function isSame(one: Buffer, other: Buffer | string): boolean {
  return timingSafeEqual(sha256(one), sha256(other));
}
