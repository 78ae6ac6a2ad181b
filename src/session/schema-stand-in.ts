import type { Node } from "@pgsql/types";
import type { Row } from "../catalog/live.js";
import { ALL_KINDS, listEntries, reconcile, storeOf } from "../catalog/store/index.js";
import type { Connection } from "../engine/index.js";
import type { Notice } from "../errors.js";
import { DuckDbSyntax } from "../sql/index.js";

/** Leaves all DDL to DuckDB until src/ddl exists. */
export const isDdl = (_: Node) => true;

export async function openSchemaSession(host: {
  connection: Connection;
  notice(n: Notice): void;
  [key: string]: unknown;
}) {
  const { connection } = host;
  const store = await storeOf(connection.database);
  const load = async () =>
    reconcile(connection, store.latest.snapshot, {
      kinds: ALL_KINDS,
      entries: await listEntries(connection, store.location, ALL_KINDS),
    });
  let snapshot = await load();
  const nothing = async (..._: unknown[]) => {};
  return {
    sequences: { discard() {} },
    snapshot: () => snapshot,
    refresh: nothing,
    afterWrites: nothing,
    discardTemp: nothing,
    close: nothing,
    rollback() {},
    restart() {},
    locks: (): Row[] => [],
    beginStatement: (_?: unknown): unknown => undefined,
    beforeWrites: async (_: unknown) => true,
    explain: (error: unknown, _: unknown) => error,
    commit: (commit: () => Promise<void>) => commit(),
    execute: (..._: unknown[]): Promise<string> => Promise.reject(new DuckDbSyntax("DDL")),
    async runNative<Result>(_text: string, _type: unknown, run: () => Promise<Result>) {
      const result = await run();
      snapshot = await load();
      return result;
    },
  };
}

export type SchemaSession = Awaited<ReturnType<typeof openSchemaSession>>;
