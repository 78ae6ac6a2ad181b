import { EngineError } from "../../engine/index.js";
import { firstKeyword, keywordOf, tokenize } from "../../engine/tokens.js";
import { SqlState } from "../../errors.js";
import type { Statement } from "../../sql/index.js";
import type { Backend } from "../backend.js";
import { type Command, utility } from "./command.js";

const ATTEMPTS = 100;
const PAUSE_MS = 20;

/** DuckDB refuses while a transaction that has written is open, the session's own included. */
async function tryCheckpoint({ connection, transaction, running }: Backend, sql: string): Promise<boolean> {
  for (let attempt = 0; attempt < ATTEMPTS && !transaction.engine.open; attempt++) {
    try {
      await connection.run(sql);
      return true;
    } catch (error) {
      if (!(error instanceof EngineError && error.duckdb.kind === "TransactionContext")) throw error;
      await running.sleep("conflict", PAUSE_MS);
    }
  }
  return false;
}

/** PostgreSQL's CHECKPOINT never fails for being busy. */
export function checkpointCommand(backend: Backend, sql = "CHECKPOINT"): Command {
  return utility(async () => {
    await backend.claimEngine();
    if (!(await tryCheckpoint(backend, sql))) {
      backend.notice({
        severity: "WARNING",
        code: SqlState.warning,
        message: "checkpoint skipped, because a transaction is open",
        detail: "All commits are safe in the write-ahead log.",
      });
    }
    return "CHECKPOINT";
  });
}

/**
 * FORCE CHECKPOINT without its FORCE, with which DuckDB would hold up every new transaction until the open ones end,
 * and those may need a new one to get there. Undefined for any other statement.
 */
export function unforcedCheckpoint({ tier, text }: Statement): string | undefined {
  if (tier !== "duckdb" || firstKeyword(text) !== "force") return undefined;
  const [, second] = tokenize(text);
  return second && keywordOf(second) === "checkpoint" ? text.slice(second.start) : undefined;
}
