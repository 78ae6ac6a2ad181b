/** Control-plane mode. A worker's side is in worker/run.ts, imported by itself since it loads DuckDB. */
export { ControlPlane } from "./control-plane.js";
export { Succession } from "./handover.js";
