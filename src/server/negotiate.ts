import type { SecureContext } from "node:tls";
import { PgError, SqlState } from "../errors.js";
import { type BackendKey, negotiateProtocolVersion, type StartupMessage } from "../wire/index.js";
import type { LoginChannel } from "./login-channel.js";

/** What a new connection turns out to be for. */
export type Request =
  | { readonly kind: "cancel"; readonly key: BackendKey }
  | {
      readonly kind: "login";
      readonly user: string;
      readonly database: string;
      readonly parameters: ReadonlyMap<string, string>;
    };

/** Takes a connection through encryption and version negotiation, up to its start-up packet. */
export async function negotiate(channel: LoginChannel, context: SecureContext): Promise<Request> {
  let packet = await channel.startupPacket();
  if (packet.kind === "GSSENCRequest") {
    channel.send("N");
    packet = await channel.startupPacket();
  }
  if (packet.kind === "SSLRequest") {
    channel.startTls(context);
    packet = await channel.startupPacket();
  }
  // libpq before 17 cancels in plain text, whatever its sslmode.
  if (packet.kind === "CancelRequest") return { kind: "cancel", key: packet };
  if (packet.kind !== "StartupMessage") throw new PgError(SqlState.protocolViolation, `unexpected ${packet.kind}`);
  if (!channel.isSecure) {
    throw new PgError(SqlState.invalidAuthorizationSpecification, "SSL/TLS connection required", {
      hint: "Connect with sslmode=require or higher.",
    });
  }
  if (packet.minorVersion > 0 || packet.protocolOptions.length > 0) {
    channel.send(negotiateProtocolVersion(packet.protocolOptions));
  }
  return loginRequest(packet);
}

function loginRequest({ parameters }: StartupMessage): Request {
  const user = parameters.get("user");
  if (!user) {
    throw new PgError(
      SqlState.invalidAuthorizationSpecification,
      "no PostgreSQL user name specified in startup packet",
    );
  }
  return { kind: "login", user: cutName(user), database: cutName(parameters.get("database") || user), parameters };
}

/** PostgreSQL keeps 63 bytes of a name. */
function cutName(name: string): string {
  return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(63)).read);
}
