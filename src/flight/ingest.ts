import { serialize } from "pg-protocol";
import { PgError, SqlState } from "../errors.js";
import { quoteName } from "../quote.js";
import { formatType, type ValueType } from "../types/index.js";
import { openUpload, rowsOf, valueReader } from "./arrow-values.js";
import type { Link } from "./link.js";
import { decode, type Message } from "./messages.js";
import { cancellable, type Row, readOutcome, simpleQuery } from "./statements.js";

const CREATE_IF_MISSING = 1;
const IF_PRESENT = { fail: 1, append: 2, replace: 3 };

function declared(type: ValueType): string {
  return formatType(type) + "[]".repeat((type.dimensions ?? 1) - 1);
}

/** What makes the table ready, ahead of the COPY. */
function preparation(
  { definition, temporary }: Message<"CommandStatementIngest">,
  table: string,
  columns: string,
): string[] {
  const { ifMissing, ifPresent } = decode("TableDefinitionOptions", definition);
  const creates = ifMissing === CREATE_IF_MISSING;
  const create = (condition = "") => `CREATE ${temporary ? "TEMPORARY " : ""}TABLE ${condition}${table} (${columns})`;
  if (ifPresent === IF_PRESENT.append) return creates ? [create("IF NOT EXISTS ")] : [];
  if (ifPresent === IF_PRESENT.replace) return [`DROP TABLE ${creates ? "IF EXISTS " : ""}${table}`, create()];
  if (ifPresent === IF_PRESENT.fail && creates) return [create()];
  throw new PgError(
    SqlState.invalidParameterValue,
    "bulk ingestion needs options that create, append to or replace the table",
  );
}

function csvLine(row: Row): string {
  return `${row.map((text) => (text === null ? "" : `"${text.replaceAll('"', '""')}"`)).join(",")}\n`;
}

/** Bulk ingestion, as one COPY in one transaction with the DDL that it needs. Gives the number of rows. */
export async function ingest(
  link: Link,
  command: Message<"CommandStatementIngest">,
  data: AsyncIterable<Message<"FlightData">>,
  signal: AbortSignal,
): Promise<number> {
  const { schema, batches } = await openUpload(data);
  const readers = schema.fields.map(({ type }) => valueReader(type));
  const names = schema.fields.map(({ name }) => quoteName(name));
  const place = command.temporary ? ["pg_temp"] : [command.catalog, command.schema || (command.catalog && "public")];
  const table = [...place, command.table].flatMap((part) => (part ? quoteName(part) : [])).join(".");
  const columns = readers.map(({ type }, index) => `${names[index]} ${declared(type)}`).join(", ");
  const sql = [
    ...preparation(command, table, columns),
    `COPY ${table} (${names.join(", ")}) FROM STDIN (FORMAT csv)`,
  ].join("; ");

  let refused = false;
  let failure: unknown;
  const sendRows = async () => {
    try {
      for await (const batch of batches) {
        if (refused) return;
        link.send(serialize.copyData(Buffer.from(rowsOf(batch, readers).map(csvLine).join(""))));
        await link.drained();
      }
      signal.throwIfAborted();
      link.send(serialize.copyDone());
    } catch (error) {
      failure = error;
      link.send(serialize.copyFail("the Arrow stream failed"));
    }
  };
  return cancellable(link, signal, async () => {
    let sending: Promise<void> | undefined;
    link.send(simpleQuery(sql));
    const take = ({ type }: { type: string }) => {
      if (type === "G") sending = sendRows();
    };
    try {
      return (await readOutcome(link, take)).count;
    } catch (error) {
      throw failure ?? error;
    } finally {
      refused = true;
      await sending;
    }
  });
}
