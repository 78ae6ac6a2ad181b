import assert from "node:assert/strict";
import { test } from "node:test";
import { useServer } from "../support/index.js";

const { server } = await useServer({ login: false, args: ["--mode", "control-plane"] });

test("results that share the relay's buffers reach their own clients whole, however those pause", async () => {
  const read = async ([count, width, letter]) => {
    const client = await server.connect();
    const stutter = setInterval(() => client.socket[client.socket.isPaused() ? "resume" : "pause"](), 20);
    const rows = await client.rows(`SELECT i, repeat('${letter}', ${width}) FROM generate_series(1, ${count}) i`);
    clearInterval(stutter);
    const value = letter.repeat(width);
    assert.equal(rows.filter(([i, text], index) => i === String(index + 1) && text === value).length, count);
  };
  await Promise.all(
    [
      [20_000, 400, "a"],
      [200, 40_000, "b"],
      [3, 3_000_000, "c"],
    ].map(read),
  );
});
