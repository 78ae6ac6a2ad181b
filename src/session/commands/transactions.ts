import type { TransactionStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Backend } from "../backend.js";
import { type Handlers, utility } from "./command.js";
import { setTransactionModes } from "./settings.js";

async function control(backend: Backend, node: TransactionStmt): Promise<string> {
  const { transaction } = backend;
  const { kind, options, savepoint_name: name = "", chain = false } = node;
  switch (kind) {
    case "TRANS_STMT_BEGIN":
    case "TRANS_STMT_START":
      transaction.begin();
      setTransactionModes(backend, options, "");
      return kind === "TRANS_STMT_START" ? "START TRANSACTION" : "BEGIN";
    case "TRANS_STMT_COMMIT":
    case "TRANS_STMT_ROLLBACK":
      return (await transaction.end(kind === "TRANS_STMT_COMMIT" ? "COMMIT" : "ROLLBACK", chain))
        ? "COMMIT"
        : "ROLLBACK";
    case "TRANS_STMT_SAVEPOINT":
      await transaction.savepoint(name);
      return "SAVEPOINT";
    case "TRANS_STMT_RELEASE":
      transaction.release(name);
      return "RELEASE";
    case "TRANS_STMT_ROLLBACK_TO":
      await transaction.rollbackTo(name);
      return "ROLLBACK";
    case "TRANS_STMT_PREPARE":
      return transaction.prepare();
    default:
      transaction.forbidBlock(kind === "TRANS_STMT_COMMIT_PREPARED" ? "COMMIT PREPARED" : "ROLLBACK PREPARED");
      throw new PgError(SqlState.undefinedObject, `prepared transaction with identifier "${node.gid}" does not exist`);
  }
}

export const transactionHandlers: Handlers = {
  TransactionStmt: (node, { backend }) => utility(() => control(backend, node)),
};
