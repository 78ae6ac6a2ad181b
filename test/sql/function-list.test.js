import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { functionPage, PAGE } from "./function-list.js";

test("the manual lists the functions that the server has", () => {
  assert.equal(readFileSync(PAGE, "utf8"), functionPage(), "run: npm run record sql");
});
