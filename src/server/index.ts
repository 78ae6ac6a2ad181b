/** Ports, TLS, logins, limits and shutdown. `session-host.ts` is imported by itself, since it loads DuckDB. */
export type { Arrival, Backend, Served } from "./backend.js";
export type { BanList } from "./bans.js";
export { endsWithin } from "./deadline.js";
export type { Gate } from "./gate.js";
export { hangUp } from "./hang-up.js";
export { addressOf, type Ingress, type IngressContext } from "./ingress.js";
export type { InheritedPorts, Ports } from "./ports.js";
export { Server } from "./server.js";
export { windDown } from "./wind-down.js";
