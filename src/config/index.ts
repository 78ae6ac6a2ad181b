/** Flags, environment and YAML, read into one checked `Config`. */
export { type Access, haveSameRights } from "./access.js";
export type { User } from "./accounts.js";
export { type Arguments, describeFlags, parseArguments } from "./arguments.js";
export { ConfigError, messageOf } from "./error.js";
export { layout } from "./layout.js";
export { type Config, loadConfig, loadWorkerOptions } from "./load.js";
export type * from "./model.js";
export type { Options } from "./options.js";
export { formatVerifier, parseVerifier, type Verifier } from "./verifier.js";
