import { type ErrorFields, SqlState, type SqlStateCode } from "../errors.js";

type Wording = (...groups: string[]) => string | ({ readonly message: string } & ErrorFields);

/** A pattern of DuckDB's message, its SQLSTATE and PostgreSQL's wording. Without a wording DuckDB's stays. */
type ErrorRule = readonly [RegExp, SqlStateCode, Wording?];

const TYPE_NAMES: Readonly<Record<string, string>> = {
  BOOL: "boolean",
  INT8: "tinyint",
  INT16: "smallint",
  INT32: "integer",
  INT64: "bigint",
  UINT32: "oid",
  FLOAT: "real",
  DOUBLE: "double precision",
  DECIMAL: "numeric",
};

const TYPE_BY_LEAST_VALUE: Readonly<Record<string, string>> = {
  "-32768": "smallint",
  "-2147483648": "integer",
  "-9223372036854775808": "bigint",
};

const typeName = (duckdb: string) => TYPE_NAMES[duckdb] ?? duckdb.toLowerCase();
const invalidInput = (type: string, text: string) => `invalid input syntax for type ${type}: "${text}"`;
const missing = (kind: string) => (name: string) => `${kind} "${name}" does not exist`;
const existing = (kind: string) => (name: string) => `${kind} "${name}" already exists`;
const says = (message: string) => () => message;

/** DuckDB prints a key as `a: 1, b: 2`. */
function duplicateKey(key: string) {
  const parts = key.split(/(?:^|, )(\w+): /).slice(1);
  const every = (parity: number) => parts.filter((_, index) => index % 2 === parity).join(", ");
  const shown = parts.length > 0 ? `(${every(0)})=(${every(1)})` : `(${key})`;
  return { message: "duplicate key value violates unique constraint", detail: `Key ${shown} already exists.` };
}

export const INVALIDATED =
  /^(?:Failed[^"]*)?(?:Checkpoint failed for database "\w+"\. The database|Database "\w+") has been invalidated/;

const constraints: ErrorRule[] = [
  [/^Duplicate key "(.*)" violates (?:primary key|unique) constraint/s, SqlState.uniqueViolation, duplicateKey],
  [/PRIMARY KEY or UNIQUE constraint violation: duplicate key "(.*)"/s, SqlState.uniqueViolation, duplicateKey],
  [/^Data contains duplicates on indexed column/, SqlState.uniqueViolation, says("could not create unique index")],
  [
    /^NOT NULL constraint failed: (.*?)\.(.*)$/s,
    SqlState.notNullViolation,
    (table, column) => ({
      message: `null value in column "${column}" of relation "${table}" violates not-null constraint`,
      table,
      column,
    }),
  ],
  [
    /^CHECK constraint failed on table (.*?) with expression/s,
    SqlState.checkViolation,
    (table) => ({ message: `new row for relation "${table}" violates check constraint`, table }),
  ],
  [/^Violates foreign key constraint/, SqlState.foreignKeyViolation],
  [
    /^ON CONFLICT DO UPDATE can not update the same row twice/,
    SqlState.cardinalityViolation,
    says("ON CONFLICT DO UPDATE command cannot affect row a second time"),
  ],
  [
    /^The specified columns as conflict target are not referenced|^There are no UNIQUE\/PRIMARY KEY/,
    SqlState.invalidColumnReference,
    says("there is no unique or exclusion constraint matching the ON CONFLICT specification"),
  ],
];

const dates: ErrorRule[] = [
  [
    /^invalid (date|time|timestamp) field format: "(.*)", expected format/s,
    SqlState.invalidDatetimeFormat,
    invalidInput,
  ],
  [
    /^(?:date|time|timestamp) field value out of range: "(.*?)"/s,
    SqlState.datetimeFieldOverflow,
    (text) => `date/time field value out of range: "${text}"`,
  ],
  [/^Could not parse string .* according to format specifier/s, SqlState.invalidDatetimeFormat],
  [/^Unknown TimeZone '(.*?)'/, SqlState.invalidParameterValue, (zone) => `time zone "${zone}" not recognized`],
  [
    /^Overflow in \w+ of INTERVAL|^Interval value .*out of range/i,
    SqlState.datetimeFieldOverflow,
    says("interval out of range"),
  ],
  [
    /^Date and time not in timestamp range|^Timestamp .*out of (?:range|bounds)|^Overflow in timestamp/i,
    SqlState.datetimeFieldOverflow,
    says("timestamp out of range"),
  ],
  [
    /^Could not convert DATE .* to \w+seconds|^Type INT32 with value \d+-\d+-\d+/,
    SqlState.datetimeFieldOverflow,
    says("date out of range for timestamp"),
  ],
  [/^Date out of range/, SqlState.datetimeFieldOverflow, says("date out of range")],
  [/^Interval (?:infinite bounds|with mix of negative).* not supported/, SqlState.featureNotSupported],
];

const conversions: ErrorRule[] = [
  [
    /^Could not convert string ['"](\s*[+-]?\d+\s*)['"] to (INT(?:16|32|64))\b/,
    SqlState.numericValueOutOfRange,
    (text, type) => `value "${text}" is out of range for type ${typeName(type)}`,
  ],
  [
    /^Could not convert string "\s*[+-]?[\d.]+\s*" to DECIMAL|^(?:Could not cast|Casting) value .* to (?:type )?DECIMAL/,
    SqlState.numericValueOutOfRange,
    says("numeric field overflow"),
  ],
  // DuckDB names the physical type, which is the same for an enum or a UUID as for an integer of its size.
  [
    /^Could not convert string '(.*)' to (?:UINT8|UINT16|INT128)\b/s,
    SqlState.invalidTextRepresentation,
    (text) => `invalid input value: "${text}"`,
  ],
  [
    /^Could not convert string ['"](.*)['"] to (\w+)/s,
    SqlState.invalidTextRepresentation,
    (text, type) => invalidInput(typeName(type), text),
  ],
  [
    /^Overflow in \w+ of DECIMAL/,
    SqlState.numericValueOutOfRange,
    () => ({ message: "value overflows numeric format", detail: "A numeric holds at most 38 digits." }),
  ],
  [/^Overflow in \w+ of (?:INT128|HUGEINT)/, SqlState.numericValueOutOfRange, says("numeric field overflow")],
  [/^Overflow in \w+ of (U?INT\d+)/, SqlState.numericValueOutOfRange, (type) => `${typeName(type)} out of range`],
  [
    /^Overflow (?:in division of |on abs\()(-\d+)/,
    SqlState.numericValueOutOfRange,
    (least) => `${TYPE_BY_LEAST_VALUE[least] ?? "value"} out of range`,
  ],
  [/^Overflow in negation/, SqlState.numericValueOutOfRange, says("integer out of range")],
  [
    /(?:out of range for the destination type|^Failed to cast decimal value .* to type) (\w+)/,
    SqlState.numericValueOutOfRange,
    (type) => `${typeName(type)} out of range`,
  ],
  [
    /^Malformed JSON at byte \d+ of input: (.*?)\./,
    SqlState.invalidTextRepresentation,
    (reason) => ({ message: "invalid input syntax for type json", detail: `The parser reports: ${reason}.` }),
  ],
  [/^Invalid unicode/, SqlState.characterNotInRepertoire, says('invalid byte sequence for encoding "UTF8"')],
  [/^Unimplemented type for cast/, SqlState.cannotCoerce],
  [/^CSV Error on Line|^Error when sniffing file/, SqlState.badCopyFileFormat],
];

const evaluation: ErrorRule[] = [
  [
    /^More than one row returned by a subquery/,
    SqlState.cardinalityViolation,
    says("more than one row returned by a subquery used as an expression"),
  ],
  [/^cannot take square root/, SqlState.invalidArgumentForPowerFunction],
  [/^cannot take logarithm/, SqlState.invalidArgumentForLogarithm],
  [/^LIMIT\/OFFSET cannot be negative/, SqlState.invalidRowCountInLimitClause, says("LIMIT must not be negative")],
  [
    /^((?:missing [)\]]|unexpected \)|trailing \\|bad repetition|no argument for repetition|invalid (?:escape sequence|perl operator|character class|repetition|named capture)).*)/s,
    SqlState.invalidRegularExpression,
    (reason) => `invalid regular expression: ${reason}`,
  ],
  [
    /^Like pattern must not end with escape/,
    SqlState.invalidEscapeSequence,
    says("LIKE pattern must not end with escape character"),
  ],
  [/^Argument for ntile must be greater than zero/, SqlState.invalidArgumentForNtileFunction],
  [/^Invalid RANGE (?:PRECEDING|FOLLOWING) value/, SqlState.invalidPrecedingOrFollowingSize],
  [/^nextval: reached m/, SqlState.sequenceGeneratorLimitExceeded],
  [/^currval: sequence is not yet defined/, SqlState.objectNotInPrerequisiteState],
  [/^Max expression depth limit/, SqlState.statementTooComplex, says("stack depth limit exceeded")],
];

const names: ErrorRule[] = [
  [/^(?:Table|View|Sequence) with name "?(.*?)"? does not exist/s, SqlState.undefinedTable, missing("relation")],
  [/^Schema with name (.*?) does not exist/s, SqlState.invalidSchemaName, missing("schema")],
  [/^Catalog (?:with name )?"?(.*?)"? does not exist/s, SqlState.invalidCatalogName, missing("database")],
  [/^Type with name (.*?) does not exist/s, SqlState.undefinedObject, missing("type")],
  [/^Index with name (.*?) does not exist/s, SqlState.undefinedObject, missing("index")],
  [/Function with name (.*?) does not exist/s, SqlState.undefinedFunction, (name) => `function ${name} does not exist`],
  [
    /^No function matches the given name and argument types '(.*?)'\./s,
    SqlState.undefinedFunction,
    (call) => ({
      message: `function ${call} does not exist`,
      hint: "No function matches the given name and argument types. You might need to add explicit type casts.",
    }),
  ],
  [/^Could not choose a best candidate function/, SqlState.ambiguousFunction],
  [/^(?:Table|View|Index|Sequence) with name "(.*?)" already exists/s, SqlState.duplicateTable, existing("relation")],
  [/^Schema with name "(.*?)" already exists/s, SqlState.duplicateSchema, existing("schema")],
  [/^Type with name "(.*?)" already exists/s, SqlState.duplicateObject, existing("type")],
  [/Function with name "(.*?)" already exists/s, SqlState.duplicateFunction, existing("function")],
  [/^Column with name "?(.*?)"? already exists/s, SqlState.duplicateColumn, existing("column")],
  [/^Referenced (?:update )?column "?(.*?)"? (?:was )?not found/s, SqlState.undefinedColumn, missing("column")],
  [/does not have a column (?:named|with name) "(.*?)"/s, SqlState.undefinedColumn, missing("column")],
  [/^Could not find key ".*" in struct|^Column ".*" in (?:EXCLUDE|REPLACE) list not found/, SqlState.undefinedColumn],
  [
    /^Referenced table "(.*?)" not found/s,
    SqlState.undefinedTable,
    (name) => `missing FROM-clause entry for table "${name}"`,
  ],
  [
    /^Ambiguous reference to column name "(.*?)"/s,
    SqlState.ambiguousColumn,
    (name) => `column reference "${name}" is ambiguous`,
  ],
  [/^Ambiguous reference to table|^Duplicate alias/, SqlState.duplicateAlias],
  [/^Existing object .* is of type/, SqlState.wrongObjectType],
  [
    /^unrecognized configuration parameter "(.*?)"/s,
    SqlState.undefinedObject,
    (name) => `unrecognized configuration parameter "${name}"`,
  ],
  [
    /^column "?(.*?)"? must appear in the GROUP BY clause/s,
    SqlState.groupingError,
    (name) => `column "${name}" must appear in the GROUP BY clause or be used in an aggregate function`,
  ],
  [/cannot contain aggregates|^aggregate function calls cannot be nested/, SqlState.groupingError],
  [/cannot contain window function|^window function calls cannot be nested/, SqlState.windowingError],
  [/^(?:ORDER|GROUP BY) term out of range/, SqlState.invalidColumnReference],
  [/^Cannot (?:compare|mix) values of type|^Cannot combine types/, SqlState.datatypeMismatch],
  [/^Set operations can only apply|^table .* has \d+ columns but|^Column name\/value mismatch/, SqlState.syntaxError],
  [/^Expected \d+ parameters|^Values were not provided for the following/, SqlState.undefinedParameter],
];

const transactions: ErrorRule[] = [
  [
    /^Current transaction is aborted/,
    SqlState.inFailedSqlTransaction,
    says("current transaction is aborted, commands ignored until end of transaction block"),
  ],
  [/no transaction is active/, SqlState.noActiveSqlTransaction, says("there is no transaction in progress")],
  [/^cannot start a transaction within a transaction/, SqlState.activeSqlTransaction],
  [/read-only mode/, SqlState.readOnlySqlTransaction, says("cannot write in a read-only transaction")],
  [/a single transaction can only write to a single attached database/, SqlState.featureNotSupported],
  [
    /^(?:Failed to commit.*?: )?(.*(?:Conflict on|write-write conflict|Transaction conflict|another transaction has|database is locked|(?<=DuckLake transaction\.\n)Failed to load DuckLake).*)/m,
    SqlState.serializationFailure,
    (detail) => ({
      message: "could not serialize access due to concurrent update",
      detail,
      hint: "The transaction might succeed if retried.",
    }),
  ],
];

const resources: ErrorRule[] = [
  [
    /^Failed to .*(?:Unable to connect to Postgres|server closed the connection|terminating connection|no connection to the server|SSL SYSCALL|the database system is)/s,
    SqlState.connectionFailure,
    () => ({ message: "could not reach the lake's metadata database", hint: "Try again when it is running." }),
  ],
  [
    /No space left on device|Disk quota exceeded|File too large|max_temp_directory_size/,
    SqlState.diskFull,
    says("could not write to file: No space left on device"),
  ],
  [
    INVALIDATED,
    SqlState.ioError,
    () => ({ message: "the database was closed because a checkpoint failed", hint: "Connect again to reopen it." }),
  ],
  [
    /(?:^|: )((?:failed to (?:allocate|pin)|could not allocate|Allocation failure).*)/i,
    SqlState.outOfMemory,
    (detail) => ({ message: "out of memory", detail, hint: 'Raise "memory_limit" or "memory_budget".' }),
  ],
  [
    /^Could not set lock on file "(.*?)"(?:.*\(PID (\d+)\))?/s,
    SqlState.objectInUse,
    (file, pid) => `database file "${file}" is in use by another process${pid ? ` (PID ${pid})` : ""}`,
  ],
  [
    /^No files found that match the pattern "(.*)"/s,
    SqlState.undefinedFile,
    (file) => `could not open file "${file}" for reading: No such file or directory`,
  ],
  [/No such file or directory/, SqlState.undefinedFile],
  [/Permission denied/, SqlState.insufficientPrivilege],
  [/^Corrupt database file|is not a valid DuckDB database file/, SqlState.dataCorrupted],
];

/** The first match wins. Rules that match anywhere in a message come last, as users' text can appear in others. */
export const errorRules: readonly ErrorRule[] = [
  ...constraints,
  ...dates,
  ...conversions,
  ...evaluation,
  ...names,
  ...resources,
  ...transactions,
];

/** For a message that no rule matches, by DuckDB's kind of error. */
export const stateByKind: Readonly<Record<string, SqlStateCode>> = {
  Binder: SqlState.syntaxErrorOrAccessRuleViolation,
  Catalog: SqlState.syntaxErrorOrAccessRuleViolation,
  Connection: SqlState.connectionFailure,
  Constraint: SqlState.integrityConstraintViolation,
  Conversion: SqlState.invalidTextRepresentation,
  Decimal: SqlState.numericValueOutOfRange,
  Dependency: SqlState.dependentObjectsStillExist,
  "Divide by Zero": SqlState.divisionByZero,
  "Extension Autoloading": SqlState.featureNotSupported,
  HTTP: SqlState.ioError,
  INTERRUPT: SqlState.queryCanceled,
  "Invalid Configuration": SqlState.invalidParameterValue,
  "Invalid Input": SqlState.invalidParameterValue,
  "Invalid type": SqlState.datatypeMismatch,
  IO: SqlState.ioError,
  "Mismatch Type": SqlState.datatypeMismatch,
  "Missing Extension": SqlState.featureNotSupported,
  "Not implemented": SqlState.featureNotSupported,
  "Out of Memory": SqlState.outOfMemory,
  "Out of Range": SqlState.numericValueOutOfRange,
  "Parameter Not Allowed": SqlState.featureNotSupported,
  "Parameter Not Resolved": SqlState.indeterminateDatatype,
  Parser: SqlState.syntaxError,
  Permission: SqlState.insufficientPrivilege,
  Serialization: SqlState.dataCorrupted,
  Settings: SqlState.invalidParameterValue,
  Syntax: SqlState.syntaxError,
  TransactionContext: SqlState.transactionRollback,
};
