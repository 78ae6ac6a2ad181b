export { extensionDirectory, plainDuckDb } from "./extensions.js";
export { useServer } from "./fixture.js";
export { startPostgres } from "./postgres.js";
export { freePort, temporaryFolder, waitFor } from "./processes.js";
export { RawClient } from "./raw-client.js";
export { runCommand, startServer } from "./server.js";
