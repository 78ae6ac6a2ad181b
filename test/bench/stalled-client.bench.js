import { setTimeout as sleep } from "node:timers/promises";
import { serialize } from "pg-protocol";
import { wideRows } from "./wide-table.js";

const STALL_MS = 5000;

export default async function stalledClient(bench) {
  const client = await bench.server.connect();
  await client.rows(wideRows(1));
  await bench.watchMemory("A client that is owed 400 M rows and reads none", "under 200 MB", async () => {
    client.socket.pause();
    client.send(serialize.query(wideRows(400_000_000)));
    await sleep(STALL_MS);
  });
  client.socket.resume();
  const { type } = (await client.until("D")).at(-1);
  if (type !== "D") throw new Error("the stalled query gave no rows");
  client.destroy();
}
