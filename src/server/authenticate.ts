import { randomBytes } from "node:crypto";
import type { Options } from "../config/index.js";
import {
  authenticationCleartextPassword,
  authenticationMd5Password,
  authenticationSasl,
  authenticationSaslContinue,
  authenticationSaslFinal,
  decodePassword,
  decodeSaslInitialResponse,
} from "../wire/index.js";
import type { Credential } from "./credentials.js";
import type { LoginChannel } from "./login-channel.js";
import { scramMechanisms, startScram } from "./scram.js";

/** What the client is sent once it is let in, ahead of AuthenticationOk. Undefined if its proof was wrong. */
type Outcome = Promise<readonly Buffer[] | undefined>;
type Exchange = (channel: LoginChannel, credential: Credential, endPoint: Buffer | undefined) => Outcome;

const scram: Exchange = async (channel, credential, endPoint) => {
  const [initial, verifier] = await Promise.all([
    channel.ask(authenticationSasl(scramMechanisms(endPoint))),
    credential.verifier(),
  ]);
  const { mechanism, data } = decodeSaslInitialResponse(initial);
  const clientFirst = data ?? (await channel.ask(authenticationSaslContinue("")));
  const { serverFirst, finish } = startScram(mechanism, clientFirst, verifier, endPoint);
  const serverFinal = finish(await channel.ask(authenticationSaslContinue(serverFirst)));
  return serverFinal === undefined ? undefined : [authenticationSaslFinal(serverFinal)];
};

const md5: Exchange = async (channel, credential, endPoint) => {
  // As in PostgreSQL, a user who has only a verifier gets SCRAM.
  if (!credential.allowsMd5) return scram(channel, credential, endPoint);
  const salt = randomBytes(4);
  const answer = decodePassword(await channel.ask(authenticationMd5Password(salt)));
  return credential.matchesMd5(answer, salt) ? [] : undefined;
};

const password: Exchange = async (channel, credential) => {
  const answer = decodePassword(await channel.ask(authenticationCleartextPassword));
  return (await credential.matchesPassword(answer)) ? [] : undefined;
};

export const EXCHANGES: Readonly<Record<Options["auth_method"], Exchange>> = { "scram-sha-256": scram, md5, password };
