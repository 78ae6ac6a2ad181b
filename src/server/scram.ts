/** The server's side of SCRAM-SHA-256 (RFC 5802 and 7677), with the errors of PostgreSQL's auth-scram.c. No I/O. */
import { randomBytes, timingSafeEqual } from "node:crypto";
import type { Verifier } from "../config/index.js";
import { PgError, SqlState } from "../errors.js";
import { hmac, KEY_LENGTH, sha256 } from "./scram-keys.js";

const PLAIN = "SCRAM-SHA-256";
const BOUND = "SCRAM-SHA-256-PLUS";
const NONCE_LENGTH = 18;

const CLIENT_FIRST = /^((n|y|p=[^,]*),([^,]*),)((m=[^,]*,)?n=[^,]*,r=([\x21-\x2b\x2d-\x7e]+)(?:,.*)?)$/s;
const CLIENT_FINAL = /^(c=([^,]*),r=([^,]*)(?:,.*)?),p=([^,]*)$/s;

export function scramMechanisms(endPoint: Buffer | undefined): string[] {
  return endPoint ? [BOUND, PLAIN] : [PLAIN];
}

interface ScramChallenge {
  readonly serverFirst: string;
  /** The server-final message, or undefined if the proof is wrong. */
  finish(clientFinal: Buffer): string | undefined;
}

export function startScram(
  mechanism: string,
  clientFirst: Buffer,
  verifier: Verifier,
  endPoint: Buffer | undefined,
): ScramChallenge {
  if (!scramMechanisms(endPoint).includes(mechanism)) {
    throw new PgError(SqlState.protocolViolation, "client selected an invalid SASL authentication mechanism");
  }
  // Latin-1 keeps the bytes as they are, for the signature.
  const [, header, flag = "", identity, bare, extension, clientNonce] =
    CLIENT_FIRST.exec(clientFirst.toString("latin1")) ?? [];
  if (header === undefined) throw malformed("The client-first-message is not well formed.");
  if (identity) throw unsupported("client uses authorization identity, but it is not supported");
  if (extension) throw unsupported("client requires an unsupported SCRAM extension");
  checkBindingFlag(flag, mechanism, endPoint);

  const bound = mechanism === BOUND && endPoint ? [endPoint] : [];
  const expectedBinding = Buffer.concat([Buffer.from(header), ...bound]).toString("base64");
  const nonce = clientNonce + randomBytes(NONCE_LENGTH).toString("base64");
  const serverFirst = `r=${nonce},s=${verifier.salt.toString("base64")},i=${verifier.iterations}`;
  return {
    serverFirst,
    finish(clientFinal) {
      const [, withoutProof, binding, echoedNonce, proofText = ""] =
        CLIENT_FINAL.exec(clientFinal.toString("latin1")) ?? [];
      const proof = Buffer.from(proofText, "base64");
      if (proof.length !== KEY_LENGTH) throw malformed("Malformed proof in client-final-message.");
      if (binding !== expectedBinding) {
        throw new PgError(SqlState.invalidAuthorizationSpecification, "SCRAM channel binding check failed");
      }
      if (echoedNonce !== nonce) {
        throw new PgError(SqlState.protocolViolation, "invalid SCRAM response", { detail: "Nonce does not match." });
      }
      return checkProof(proof, Buffer.from(`${bare},${serverFirst},${withoutProof}`, "latin1"), verifier);
    },
  };
}

function checkBindingFlag(flag: string, mechanism: string, endPoint: Buffer | undefined): void {
  if (flag.startsWith("p") !== (mechanism === BOUND)) {
    throw malformed(`The channel binding flag does not agree with the mechanism ${mechanism}.`);
  }
  if (flag.startsWith("p") && flag !== "p=tls-server-end-point") {
    throw new PgError(SqlState.protocolViolation, "unsupported SCRAM channel-binding type");
  }
  // The client saw no offer of binding, so something in between removed it.
  if (flag === "y" && endPoint) {
    throw new PgError(SqlState.invalidAuthorizationSpecification, "SCRAM channel binding negotiation error", {
      detail:
        "The client supports SCRAM channel binding but thinks the server does not.  However, this server does support channel binding.",
    });
  }
}

function checkProof(proof: Buffer, transcript: Buffer, { storedKey, serverKey }: Verifier): string | undefined {
  const signature = hmac(storedKey, transcript);
  const clientKey = Buffer.from(proof.map((byte, index) => byte ^ signature.readUInt8(index)));
  if (!timingSafeEqual(sha256(clientKey), storedKey)) return undefined;
  return `v=${hmac(serverKey, transcript).toString("base64")}`;
}

function malformed(detail: string): PgError {
  return new PgError(SqlState.protocolViolation, "malformed SCRAM message", { detail });
}

function unsupported(message: string): PgError {
  return new PgError(SqlState.featureNotSupported, message);
}
