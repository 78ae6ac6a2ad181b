import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { MessageCutter } from "../../dist/control/message-cutter.js";

const message = fc
  .tuple(fc.constantFrom("D", "E", "Z", "#"), fc.string({ unit: fc.constantFrom("#", "\0", "D") }))
  .map(([type, body]) => {
    const bytes = Buffer.from(`${type}size${body}`);
    bytes.writeInt32BE(bytes.length - 1, 1);
    return bytes;
  });

const isNote = (bytes) => bytes.toString("latin1", 0, 1) === "#";
const shown = (bytes) => (isNote(bytes) ? `<${bytes.subarray(5)}>` : String(bytes));

test("however the stream is cut, exactly the whole messages and notes pass, in their order", () => {
  const check = (messages, sizes) => {
    const stream = Buffer.concat(messages);
    let passed = "";
    const cutter = new MessageCutter({
      messages(pieces) {
        passed += Buffer.concat(pieces);
      },
      note(body) {
        passed += `<${body}>`;
      },
    });
    for (let at = 0, step = 0; at < stream.length; step++) {
      const lent = Buffer.from(stream.subarray(at, at + sizes[step % sizes.length]));
      cutter.push(lent);
      at += lent.fill("!").length;
      const whole = messages.filter((_, index) => Buffer.concat(messages.slice(0, index + 1)).length <= at);
      assert.equal(passed, whole.map(shown).join(""));
      assert.equal(cutter.lastType, whole.findLast((each) => !isNote(each))?.[0] ?? 0);
    }
  };
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  fc.assert(fc.property(fc.array(message, { maxLength: 6 }), sizes, check), { seed: 1, numRuns: 300 });
});
