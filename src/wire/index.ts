/** Version 3.0 of PostgreSQL's protocol, as bytes to messages and back. No I/O. */
export * from "./backend.js";
export * from "./charset.js";
export * from "./framing.js";
export * from "./frontend.js";
export * from "./reader.js";
export * from "./spare-buffers.js";
export * from "./startup.js";
