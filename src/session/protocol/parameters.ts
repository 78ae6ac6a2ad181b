import { PgError, SqlState } from "../../errors.js";
import {
  builtinTypeByOid,
  decodeText,
  type FormatSettings,
  formatType,
  isSupported,
  parseBinary,
  parseText,
  T,
  type TypedDatum,
  type ValueType,
} from "../../types/index.js";
import { type Bind, type Format, formatAt } from "../../wire/index.js";
import type { Backend } from "../backend.js";

/** The types that a Parse message names. Undefined leaves one to be inferred. */
export async function declaredTypes(backend: Backend, oids: readonly number[]): Promise<(ValueType | undefined)[]> {
  if (oids.some((oid) => oid !== 0 && !builtinTypeByOid(oid))) await backend.schema.refresh();
  return oids.map((oid) => {
    if (oid === 0 || oid === T.unknown.pg.oid) return undefined;
    const type = builtinTypeByOid(oid) ?? backend.environment.schema.typeByOid(oid);
    if (!type) throw new PgError(SqlState.undefinedObject, `type with OID ${oid} does not exist`);
    if (isSupported(type)) return type;
    throw new PgError(SqlState.featureNotSupported, `type ${formatType(type)} is not supported`);
  });
}

function violation(message: string): PgError {
  return new PgError(SqlState.protocolViolation, `bind message ${message}`);
}

export function parameterValues(message: Bind, types: readonly ValueType[], settings: FormatSettings): TypedDatum[] {
  const { parameters, parameterFormats, statement, portal } = message;
  if (parameterFormats.length > 1 && parameterFormats.length !== parameters.length) {
    throw violation(`has ${parameterFormats.length} parameter formats but ${parameters.length} parameters`);
  }
  if (parameters.length !== types.length) {
    const required = `prepared statement "${statement}" requires ${types.length}`;
    throw violation(`supplies ${parameters.length} parameters, but ${required}`);
  }
  return types.map((type, index) => {
    const bytes = parameters[index];
    let text: string | undefined;
    try {
      const binary = formatAt(parameterFormats, index) === 1;
      if (!bytes) return { datum: null, type };
      if (binary) return parseBinary(bytes, type, settings);
      text = decodeText(bytes, settings.clientEncoding);
      return parseText(text, type, settings);
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      const which = `${portal === "" ? "unnamed portal" : `portal "${portal}"`} parameter $${index + 1}`;
      const numbered = error.message === "incorrect binary data format";
      const refusal = numbered ? new PgError(error.code, `${error.message} in bind parameter ${index + 1}`) : error;
      throw refusal.with({ where: text === undefined ? which : `${which} = '${text && "..."}'` });
    }
  });
}

export function resultFormats({ resultFormats: codes }: Bind, columns: readonly unknown[] | null): Format[] {
  if (!columns) return [];
  if (codes.length > 1 && codes.length !== columns.length) {
    throw violation(`has ${codes.length} result formats but query has ${columns.length} columns`);
  }
  return columns.map((_, index) => formatAt(codes, index));
}
