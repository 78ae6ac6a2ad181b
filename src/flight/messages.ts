import protobuf from "protobufjs";
import { PgError, SqlState } from "../errors.js";

/** The fields of Flight's and Flight SQL's protobuf messages that the server uses, as `[number, type]`. */

interface Scalars {
  string: string;
  bytes: Buffer;
  bool: boolean;
  int32: number;
  int64: number;
}

/** `type?` may be absent, and `type[]` repeats. A nested message is read as bytes. */
type FieldType = `${keyof Scalars}${"" | "?" | "[]"}`;
type Shape = Readonly<Record<string, readonly [number, FieldType]>>;

type ValueOf<Type> = Type extends `${infer Name extends keyof Scalars}[]`
  ? readonly Scalars[Name][]
  : Type extends `${infer Name extends keyof Scalars}?`
    ? Scalars[Name] | undefined
    : Scalars[Type & keyof Scalars];

const STATEMENT = { query: [1, "string"], transactionId: [2, "bytes"] } as const;
const HANDLE = { handle: [1, "bytes"] } as const;
const ENDING = { ...HANDLE, action: [2, "int32"] } as const;
const TABLE = { catalog: [1, "string?"], schema: [2, "string?"], table: [3, "string"] } as const;
const SCHEMAS = { catalog: [1, "string?"], schemaPattern: [2, "string?"] } as const;

const SHAPES = {
  Any: { typeUrl: [1, "string"], value: [2, "bytes"] },
  Handshake: { payload: [2, "bytes"] },
  FlightDescriptor: { command: [2, "bytes"] },
  FlightInfo: {
    schema: [1, "bytes"],
    descriptor: [2, "bytes"],
    endpoints: [3, "bytes[]"],
    totalRecords: [4, "int64"],
    totalBytes: [5, "int64"],
  },
  FlightData: { descriptor: [1, "bytes"], header: [2, "bytes"], body: [1000, "bytes"] },
  /** Ticket, FlightEndpoint, SchemaResult, PutResult, Result and CancelFlightInfoRequest all start so. */
  Wrapper: { value: [1, "bytes"] },
  /** CancelFlightInfoResult and CloseSessionResult. */
  Outcome: { status: [1, "int32"] },
  Action: { type: [1, "string"], body: [2, "bytes"] },
  ActionType: { type: [1, "string"] },

  CommandStatementQuery: STATEMENT,
  CommandStatementUpdate: STATEMENT,
  CommandPreparedStatementQuery: HANDLE,
  CommandPreparedStatementUpdate: HANDLE,
  CommandStatementIngest: {
    definition: [1, "bytes"],
    table: [2, "string"],
    schema: [3, "string?"],
    catalog: [4, "string?"],
    temporary: [5, "bool"],
    transactionId: [6, "bytes"],
  },
  TableDefinitionOptions: { ifMissing: [1, "int32"], ifPresent: [2, "int32"] },
  TicketStatementQuery: HANDLE,
  DoPutUpdateResult: { recordCount: [1, "int64"] },
  DoPutPreparedStatementResult: HANDLE,

  CommandGetSqlInfo: { info: [1, "int32[]"] },
  CommandGetXdbcTypeInfo: { dataType: [1, "int32?"] },
  CommandGetCatalogs: {},
  CommandGetTableTypes: {},
  CommandGetDbSchemas: SCHEMAS,
  CommandGetTables: {
    ...SCHEMAS,
    tablePattern: [3, "string?"],
    tableTypes: [4, "string[]"],
    includeSchema: [5, "bool"],
  },
  CommandGetPrimaryKeys: TABLE,
  CommandGetImportedKeys: TABLE,
  CommandGetExportedKeys: TABLE,
  CommandGetCrossReference: {
    ...TABLE,
    foreignCatalog: [4, "string?"],
    foreignSchema: [5, "string?"],
    foreignTable: [6, "string"],
  },

  ActionCreatePreparedStatementRequest: STATEMENT,
  ActionCreatePreparedStatementResult: { ...HANDLE, datasetSchema: [2, "bytes"], parameterSchema: [3, "bytes"] },
  ActionClosePreparedStatementRequest: HANDLE,
  ActionBeginTransactionResult: HANDLE,
  ActionEndTransactionRequest: ENDING,
  ActionBeginSavepointRequest: HANDLE,
  ActionBeginSavepointResult: HANDLE,
  ActionEndSavepointRequest: ENDING,
} as const satisfies Record<string, Shape>;

type MessageName = keyof typeof SHAPES;

export type Message<Name extends MessageName> = {
  readonly [Field in keyof (typeof SHAPES)[Name]]: (typeof SHAPES)[Name][Field] extends readonly [number, infer Type]
    ? ValueOf<Type>
    : never;
};

const root = new protobuf.Root();
for (const [name, shape] of Object.entries<Shape>(SHAPES)) {
  const fields = Object.entries(shape).map(([field, [id, type]]) => [
    field,
    { id, type: type.replace(/\W/g, ""), ...(type.endsWith("]") && { rule: "repeated" }) },
  ]);
  root.add(protobuf.Type.fromJSON(name, { fields: Object.fromEntries(fields) }));
}

const ABSENT: Readonly<Record<string, unknown>> = {
  string: "",
  bytes: Buffer.alloc(0),
  bool: false,
  int32: 0,
  int64: 0,
};

export function decode<Name extends MessageName>(name: Name, bytes: Uint8Array): Message<Name> {
  const type = root.lookupType(name);
  try {
    const absent = Object.entries<Shape[string]>(SHAPES[name]).map(([field, [, kind]]) => [field, ABSENT[kind]]);
    return {
      ...Object.fromEntries(absent),
      ...type.toObject(type.decode(bytes), { arrays: true, longs: Number }),
    } as Message<Name>;
  } catch {
    throw new PgError(SqlState.protocolViolation, `malformed ${name} message`);
  }
}

export function encode<Name extends MessageName>(
  name: Name,
  message: Partial<Record<keyof Message<Name>, unknown>>,
): Buffer {
  return root.lookupType(name).encode(message).finish() as Buffer;
}

export const wrap = (value: Uint8Array) => encode("Wrapper", { value });
export const unwrap = (bytes: Uint8Array) => decode("Wrapper", bytes).value;

const TYPE_URL = "type.googleapis.com/arrow.flight.protocol.sql.";

/** Flight SQL's messages travel as `google.protobuf.Any`. */
export function pack<Name extends MessageName>(name: Name, message: Message<Name>): Buffer {
  return encode("Any", { typeUrl: TYPE_URL + name, value: encode(name, message) });
}

export type Handlers<Context, Result> = {
  readonly [Name in MessageName]?: (message: Message<Name>, context: Context) => Result;
};

/** Unpacks a message and calls its handler. */
export function dispatch<Context, Result>(
  handlers: Handlers<Context, Result>,
  packed: Uint8Array,
  context: Context,
): Result {
  const { typeUrl, value } = decode("Any", packed);
  const name = typeUrl.slice(TYPE_URL.length) as MessageName;
  const handler = typeUrl.startsWith(TYPE_URL) && Object.hasOwn(handlers, name) ? handlers[name] : undefined;
  if (!handler) throw new PgError(SqlState.featureNotSupported, `"${typeUrl}" is not supported in this call`);
  return handler(decode(name, value) as never, context);
}

export function unpack<Name extends MessageName>(name: Name, packed: Uint8Array): Message<Name> {
  return decode(name, decode("Any", packed).value);
}
