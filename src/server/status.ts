import { createServer, type IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { registry } from "../telemetry/index.js";

const SILENCE_TIMEOUT_MS = 120_000;

export interface Status {
  isReady(): boolean;
  collectMetrics(): Promise<void>;
}

interface Answer {
  readonly code: number;
  readonly body: string;
  readonly type?: string;
}

const ROUTES = new Map<string, (status: Status) => Promise<Answer>>([
  ["/health", async () => ({ code: 200, body: "ok\n" })],
  ["/ready", async (status) => (status.isReady() ? { code: 200, body: "ok\n" } : { code: 503, body: "draining\n" })],
  [
    "/metrics",
    async (status) => {
      await status.collectMetrics();
      return { code: 200, body: await registry.metrics(), type: registry.contentType };
    },
  ],
]);

/** Gives the function that serves HTTP on a connection to `metrics_port`. */
export function serveStatus(status: Status): (socket: Socket) => void {
  const server = createServer(async (request, response) => {
    const { code, body, type = "text/plain" } = await answer(request, status);
    // A connection kept open would go on reaching this process after a handover.
    response.writeHead(code, { "Content-Type": type, Connection: "close" }).end(body);
  }).setTimeout(SILENCE_TIMEOUT_MS);
  return (socket) => server.emit("connection", socket);
}

async function answer({ method, url = "" }: IncomingMessage, status: Status): Promise<Answer> {
  const route = ROUTES.get(url.replace(/\?.*/, ""));
  if (route === undefined) return { code: 404, body: "not found\n" };
  return method === "GET" || method === "HEAD" ? route(status) : { code: 405, body: "method not allowed\n" };
}
