import { TEMP_SCHEMA } from "../../catalog/model.js";
import type { Backend } from "../backend.js";
import type { Portal } from "../portal.js";
import { NO_FOOTPRINT } from "../transaction/footprint.js";
import { type Handlers, utility } from "./command.js";

export function hasTemporaryObjects({ schema }: Backend): boolean {
  for (const object of schema.snapshot().objects.values()) {
    if ("schema" in object && object.schema === TEMP_SCHEMA) return true;
  }
  return false;
}

async function discardTemporary(backend: Backend): Promise<void> {
  if (!hasTemporaryObjects(backend)) return;
  await backend.claimEngine();
  const run = () => backend.schema.discardTemp().then(() => "");
  await backend.transaction.write({ footprint: NO_FOOTPRINT, run, bytes: () => 0 });
}

async function discardAll(backend: Backend, running: Portal): Promise<void> {
  backend.transaction.forbidBlock("DISCARD ALL");
  await backend.portals.closeAll(running);
  backend.set("role", null, false);
  backend.settings.resetAll();
  await backend.engineSettings.reset();
  backend.statements.removeNamed();
  backend.advisoryLocks.unlockAll();
  backend.schema.sequences.discard();
  await discardTemporary(backend);
}

/** How pools reset a session. */
export const discardHandlers: Handlers = {
  DiscardStmt: ({ target = "DISCARD_ALL" }, { backend }) =>
    utility(async ({ portal }) => {
      if (target === "DISCARD_ALL") await discardAll(backend, portal);
      else if (target === "DISCARD_TEMP") await discardTemporary(backend);
      else if (target === "DISCARD_SEQUENCES") backend.schema.sequences.discard();
      else backend.connection.forgetPlans();
      return target.replace("_", " ");
    }),
  // LISTEN is refused, so there is never anything to stop listening to.
  UnlistenStmt: () => utility(() => "UNLISTEN"),
};
