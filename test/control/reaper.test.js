import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Program } from "../support/processes.js";

const REAPER = new URL("../../dist/control/reaper.js", import.meta.url);

/** Gives a process that stands for a hung worker, once the control plane that watched it has been killed. */
async function orphan(lastAct) {
  const worker = new Program("sleep", ["600"], { detached: true });
  const script = `import { Reaper } from "${REAPER}";
    const reaper = new Reaper(console);
    reaper.watch({ address: { pid: ${worker.child.pid} }, exited: new Promise(() => {}) });
    ${lastAct};
    process.kill(process.pid, "SIGKILL");`;
  assert.equal(await new Program(process.execPath, ["--input-type=module", "--eval", script]).exited, "SIGKILL");
  return worker;
}

test("a hung worker is killed after its control plane, unless another control plane has it too", async () => {
  const shared = await orphan("reaper.spare()");
  const alone = await orphan("reaper.spare()()");
  assert.equal(await alone.exited, "SIGKILL");
  await sleep(100);
  assert.equal(await shared.stop(), "SIGTERM");
});
