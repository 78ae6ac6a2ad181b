import assert from "node:assert/strict";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { test } from "node:test";
import { Silence } from "../../dist/control/silence.js";

test("a worker's silence leaves out the time that it waited for a core, where that is known", (t) => {
  const read = t.mock.method(fs, "readFileSync", () => "5 2000000000 7\n");
  syncBuiltinESMExports();
  const silence = new Silence(1);
  silence.add(1000);
  assert.equal(silence.ms, 1000);
  read.mock.mockImplementation(() => "6 2900000000 8\n");
  silence.add(1000);
  assert.equal(silence.ms, 1100);
  read.mock.mockImplementation(() => assert.fail("no such file"));
  silence.add(1000);
  assert.equal(silence.ms, 2100);
});
