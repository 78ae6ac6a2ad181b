import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { note } from "../../dist/control/link.js";
import { MessageCutter } from "../../dist/control/message-cutter.js";

const message = fc
  .tuple(fc.constantFrom("D", "E", "Z"), fc.string({ unit: fc.constantFrom("#", "\0", "D") }))
  .map(([type, body]) => {
    const bytes = Buffer.from(`${type}size${body}`);
    bytes.writeInt32BE(bytes.length - 1, 1);
    return bytes;
  });

test("however the stream is cut, exactly the whole messages pass, up to a note", () => {
  const check = (messages, sizes) => {
    const stream = Buffer.concat([...messages, note()]);
    const cutter = new MessageCutter();
    const passed = [];
    for (let at = 0, step = 0; ; step++) {
      const chunk = stream.subarray(at, at + sizes[step % sizes.length]);
      const { pieces, rest } = cutter.push(chunk);
      at += chunk.length;
      passed.push(...pieces);
      const whole = messages.filter((_, index) => Buffer.concat(messages.slice(0, index + 1)).length <= at);
      assert.deepEqual(Buffer.concat(passed), Buffer.concat(whole));
      assert.equal(cutter.lastType, whole.at(-1)?.[0] ?? 0);
      if (rest) return assert.deepEqual(Buffer.concat([rest, stream.subarray(at)]), note());
    }
  };
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  fc.assert(fc.property(fc.array(message, { maxLength: 6 }), sizes, check), { seed: 1, numRuns: 300 });
});
