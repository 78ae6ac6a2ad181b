import { describe } from "node:test";
import { startServer } from "../support/index.js";

/** Declares a suite once for each mode. It is given the function that starts a server in that mode. */
export function inBothModes(declare) {
  for (const mode of ["standalone", "control-plane"]) {
    describe(mode, () => declare((config, options) => startServer({ ...options, config, args: ["--mode", mode] })));
  }
}
