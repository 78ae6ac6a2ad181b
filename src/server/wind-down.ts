import type { Log } from "../telemetry/index.js";
import { endsWithin } from "./deadline.js";
import type { Ingress } from "./ingress.js";

/** How long sessions that were told to end now get to roll back, before the databases close under them. */
const TERMINATE_GRACE_MS = 5000;

type Draining = Pick<Ingress, "drain" | "terminate" | "emptied">;

/** Lets running transactions finish for `timeoutMs`, then ends what is left. */
export async function windDown(all: readonly Draining[], timeoutMs: number, log: Log): Promise<void> {
  for (const each of all) each.drain();
  const emptied = Promise.all(all.map((each) => each.emptied()));
  if (await endsWithin(timeoutMs, emptied)) return;
  log.warn("shutdown_timeout has passed; ending the sessions that are left");
  for (const each of all) each.terminate();
  await endsWithin(TERMINATE_GRACE_MS, emptied);
}
