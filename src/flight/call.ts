import type { Options } from "../config/index.js";
import type { FlightSession } from "./session.js";

/** One authenticated call. */
export interface Call {
  readonly session: FlightSession;
  readonly options: Options;
  /** Aborts when the client cancels the call, or goes. */
  readonly signal: AbortSignal;
  endSession(): void;
}

/** A method of Flight's service, from the bytes of its requests to those of its responses. */
export type Method = (requests: Requests, call: Call) => AsyncIterable<Buffer>;

export interface Requests {
  readonly first: Buffer;
  /** The first and all that follow. */
  all(): AsyncIterable<Buffer>;
}
