import { writeFileSync } from "node:fs";
import { functionPage, PAGE } from "./function-list.js";

export async function record() {
  writeFileSync(PAGE, functionPage());
}
