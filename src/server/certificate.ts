import { constants, X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { createSecureContext, DEFAULT_CIPHERS, type SecureContext, type SecureContextOptions } from "node:tls";
import { type Config, ConfigError, messageOf } from "../config/index.js";
import type { Log } from "../telemetry/index.js";
import { serverEndPoint } from "./channel-binding.js";

const SELF_SIGNED_LIFETIME_MS = 10 * 365 * 86_400_000;
/** Clients whose clocks are behind must accept a certificate made a moment ago. */
const CLOCK_SKEW_MS = 86_400_000;
const DNS_NAME = 2;
const IP_ADDRESS = 7;

export interface Certificate {
  readonly options: SecureContextOptions;
  readonly context: SecureContext;
  /** What SCRAM-SHA-256-PLUS binds a login to. */
  readonly endPoint: Buffer | undefined;
}

/** Makes a self-signed certificate first, if there is neither a certificate nor a key. */
export async function ensureCertificate(config: Config, log: Log): Promise<Certificate> {
  const { "tls.cert": certFile, "tls.key": keyFile } = config.options;
  if (!existsSync(certFile) && !existsSync(keyFile)) {
    await writeSelfSigned(certFile, keyFile, config.host);
    log.info({ file: certFile }, "made a self-signed certificate");
  }
  return readCertificate(config);
}

export async function readCertificate({
  options: { "tls.cert": certFile, "tls.key": keyFile },
}: Config): Promise<Certificate> {
  try {
    const [cert, key] = await Promise.all([readFile(certFile), readFile(keyFile)]);
    const options = {
      cert,
      key,
      // Encryption is a third of the cost of a large result, and this cipher is the quickest.
      ciphers: `TLS_AES_128_GCM_SHA256:${DEFAULT_CIPHERS}`,
      honorCipherOrder: true,
      // As in PostgreSQL. Drivers seldom resume a session, and making the tickets slows every login.
      secureOptions: constants.SSL_OP_NO_TICKET,
    };
    const context = createSecureContext(options);
    return { options, context, endPoint: serverEndPoint(new X509Certificate(cert).raw) };
  } catch (error) {
    throw new ConfigError(`cannot use tls.cert ${certFile} with tls.key ${keyFile}: ${messageOf(error)}`);
  }
}

async function writeSelfSigned(certFile: string, keyFile: string, host: string): Promise<void> {
  const { generate } = await import("selfsigned");
  const names = new Set(["localhost", hostname(), "127.0.0.1", "::1", host]);
  const altNames = [...names]
    .filter((name) => name !== "0.0.0.0" && name !== "::")
    .map((name) =>
      isIP(name) ? ({ type: IP_ADDRESS, ip: name } as const) : ({ type: DNS_NAME, value: name } as const),
    );
  const made = await generate([{ name: "commonName", value: "localhost" }], {
    keyType: "ec",
    algorithm: "sha256",
    notBeforeDate: new Date(Date.now() - CLOCK_SKEW_MS),
    notAfterDate: new Date(Date.now() + SELF_SIGNED_LIFETIME_MS),
    extensions: [
      { name: "basicConstraints", cA: false },
      { name: "extKeyUsage", serverAuth: true },
      { name: "subjectAltName", altNames },
    ],
  });
  try {
    for (const file of [keyFile, certFile]) await mkdir(dirname(file), { recursive: true });
    await writeFile(keyFile, `${made.private.trimEnd()}\n`, { mode: 0o600, flag: "wx" });
    await writeFile(certFile, `${made.cert.trimEnd()}\n`, { flag: "a" });
  } catch (error) {
    throw new ConfigError(`cannot write a self-signed certificate; set tls.cert and tls.key: ${messageOf(error)}`);
  }
}
