/** What passes between the event loop and the thread that reads long statements. */

import { type ErrorFields, PgError, type SqlStateCode } from "../../errors.js";
import type { ValueType } from "../../types/model.js";
import type { Environment } from "../plan.js";
import type { Schema } from "../schema.js";
import type { Tag } from "../tree/nodes.js";

export type Job =
  | { readonly kind: "outline"; readonly message: string }
  | {
      readonly kind: "compile";
      readonly text: string;
      readonly parameterTypes: readonly (ValueType | undefined)[];
      readonly environment: Pick<Environment, "database" | "user" | "searchPath" | "settings">;
    };

/** A statement without its tree, which would block the event loop as long to receive as to parse. */
export interface Outline {
  readonly start: number;
  readonly end: number;
  readonly offset: number;
  readonly tag?: Tag;
  readonly isQuery?: boolean;
  readonly syntaxError?: Failure;
}

/** The thread's question about the session's database. */
export interface Question {
  readonly method: Exclude<keyof Schema, "version"> | "describe";
  readonly args: readonly unknown[];
}

/** Without a code, a fault of the server. */
export interface Failure {
  readonly code?: SqlStateCode;
  readonly message: string;
  readonly fields?: ErrorFields;
}

export type Outcome = { readonly value: unknown } | { readonly failure: Failure };

export function toFailure(error: unknown): Failure {
  return error instanceof PgError
    ? { code: error.code, message: error.message, fields: error.fields }
    : { message: String(error) };
}

export function toError({ code, message, fields }: Failure): Error {
  return code ? new PgError(code, message, fields) : new Error(message);
}

export async function attempt(work: () => unknown): Promise<Outcome> {
  try {
    return { value: await work() };
  } catch (error) {
    return { failure: toFailure(error) };
  }
}

/** The sender decides the value's type: nothing checks it. */
export function unpack<Value>(outcome: Outcome): Value {
  if ("failure" in outcome) throw toError(outcome.failure);
  return outcome.value as Value;
}
