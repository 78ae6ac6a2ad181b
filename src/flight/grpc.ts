import { once } from "node:events";
import * as grpc from "@grpc/grpc-js";
import { PgError, SqlState } from "../errors.js";
import type { IngressContext } from "../server/index.js";
import { recycle } from "../wire/index.js";
import type { Requests } from "./call.js";
import { METHODS, type MethodDefinition } from "./methods.js";
import type { Peer, Sessions } from "./sessions.js";

/** Flight's service on gRPC: headers, streams, backpressure and status codes. Messages pass as bytes. */

const SERVICE = "/arrow.flight.protocol.FlightService/";
/** Duckgres's clients may send a session's token in this header. */
const TOKEN_HEADER = "x-duckgres-session";
const MAX_DETAILS = 2000;
const NOTHING = Buffer.alloc(0);

const { status } = grpc;

/** By SQLSTATE or its class. Any other is the statement's fault. */
const STATUS_CODES: Readonly<Record<string, grpc.status>> = {
  "08006": status.UNAVAILABLE,
  "0A": status.UNIMPLEMENTED,
  "25": status.FAILED_PRECONDITION,
  "28": status.UNAUTHENTICATED,
  "3D": status.NOT_FOUND,
  "3F": status.NOT_FOUND,
  "40": status.ABORTED,
  "42501": status.PERMISSION_DENIED,
  "42704": status.NOT_FOUND,
  "42710": status.ALREADY_EXISTS,
  "42P01": status.NOT_FOUND,
  "42P06": status.ALREADY_EXISTS,
  "42P07": status.ALREADY_EXISTS,
  "53": status.RESOURCE_EXHAUSTED,
  "54": status.RESOURCE_EXHAUSTED,
  "55": status.FAILED_PRECONDITION,
  "57": status.UNAVAILABLE,
  "57014": status.CANCELLED,
  "58": status.INTERNAL,
  XX: status.INTERNAL,
};

function statusOf({ code, message, fields: { detail, hint, where } }: PgError): grpc.ServerErrorResponse {
  const lines = Object.entries({ DETAIL: detail, HINT: hint, CONTEXT: where }).flatMap(([label, text]) =>
    text ? `\n${label}: ${text}` : [],
  );
  // A status travels in a header, which clients limit.
  const details = Buffer.from(`${code}: ${message}${lines.join("")}`).toString("utf8", 0, MAX_DETAILS);
  const metadata = new grpc.Metadata();
  metadata.set("sqlstate", code);
  const grpcCode = STATUS_CODES[code] ?? STATUS_CODES[code.slice(0, 2)] ?? status.INVALID_ARGUMENT;
  return Object.assign(new Error(details), { code: grpcCode, details, metadata });
}

type ServerCall = grpc.ServerDuplexStream<Buffer, Buffer> & { readonly request?: Buffer };

async function requestsOf(call: ServerCall, name: string): Promise<Requests> {
  const iterator = call.request || name === "Handshake" ? undefined : call.iterator({ destroyOnReturn: false });
  const first: Buffer = call.request ?? (await iterator?.next())?.value ?? NOTHING;
  return {
    first,
    async *all() {
      yield first;
      if (iterator) yield* iterator;
      // A cancelled stream ends like a complete one.
      if (call.cancelled) throw new PgError(SqlState.queryCanceled, "the client cancelled the call");
    },
  };
}

export function addFlightService(
  server: grpc.Server,
  context: IngressContext,
  sessions: Sessions,
  peerOf: (name: string) => Peer | undefined,
): void {
  async function run(
    name: string,
    method: MethodDefinition,
    call: ServerCall,
    respond: (bytes: Buffer, signal: AbortSignal) => unknown,
  ): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const abort = () => controller.abort(new PgError(SqlState.queryCanceled, "the client cancelled the call"));
    call.once("cancelled", abort);
    const header = (key: string) => call.metadata.get(key)[0]?.toString();
    const claim = { authorization: header("authorization"), token: header(TOKEN_HEADER), database: header("database") };
    const peer = peerOf(call.getPeer());
    if (!peer) throw new PgError(SqlState.connectionFailure, "the connection has closed");
    const isHandshake = name === "Handshake";
    await sessions
      .serve(peer, claim, isHandshake, async (session) => {
        const headers = new grpc.Metadata();
        headers.set(TOKEN_HEADER, session.token);
        if (isHandshake) headers.set("authorization", `Bearer ${session.token}`);
        call.sendMetadata(headers);
        const requests = await requestsOf(call, name);
        signal.throwIfAborted();
        const endSession = () => sessions.end(session);
        for await (const bytes of method.run(requests, {
          session,
          signal,
          endSession,
          options: context.config.options,
        }))
          await respond(bytes, signal);
      })
      .catch((error) => Promise.reject(signal.aborted ? signal.reason : error));
  }

  function refusal(error: unknown): grpc.ServerErrorResponse {
    if (error instanceof PgError) return statusOf(error);
    context.log.error({ err: error }, "internal error in a Flight call");
    return statusOf(new PgError(SqlState.internalError, "internal error"));
  }

  const same = (bytes: Buffer) => bytes;
  for (const [name, method] of Object.entries(METHODS)) {
    const unary = (call: ServerCall, done: grpc.sendUnaryData<Buffer>) => {
      run(name, method, call, (bytes) => done(null, bytes)).catch((error) => done(refusal(error)));
    };
    const streaming = (call: ServerCall) => {
      const respond = (bytes: Buffer, signal: AbortSignal) =>
        call.write(bytes, () => recycle(bytes)) || once(call, "drain", { signal });
      run(name, method, call, respond).then(
        () => call.end(),
        (error) => call.emit("error", refusal(error)),
      );
    };
    const definition = {
      path: SERVICE + name,
      requestStream: method.streams === "both",
      responseStream: method.streams !== "neither",
      requestSerialize: same,
      requestDeserialize: same,
      responseSerialize: same,
      responseDeserialize: same,
    };
    server.addService(
      { [name]: definition },
      { [name]: (definition.responseStream ? streaming : unary) as grpc.UntypedHandleCall },
    );
  }
}
