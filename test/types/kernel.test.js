import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { compileKernel, OUTPUT } from "../../wasm/build.js";

test("the committed kernel is what wasm/ compiles to", async () => {
  assert.ok(readFileSync(OUTPUT, "utf8") === (await compileKernel()), "run `npm run kernel`");
});
