import { builtinType, recordOf, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";

export const POLYMORPHIC = [
  "any",
  "anyelement",
  "anyarray",
  "anynonarray",
  "anyenum",
  "anycompatible",
  "anycompatiblearray",
  "anycompatiblenonarray",
] as const;

export type Polymorphic = (typeof POLYMORPHIC)[number];
export type Declared = ValueType | Polymorphic;

export interface Parameter {
  readonly name?: string;
  readonly type: Declared;
  /** As written in the signature: `0`, `'text'`, `null`. */
  readonly default?: string;
}

export interface Signature {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  /** The last parameter stands for one argument or more. */
  readonly variadic: boolean;
  readonly returns: Declared;
  readonly returnsSet: boolean;
  /** Of a function with one OUT parameter: its column's name in FROM. */
  readonly resultName?: string;
}

const SIGNATURE = /^([^(]+)\((.*?)\) (setof )?(?:\((.+)\)|(\S+))$/;
const PARAMETER = /^(?:variadic )?(?:(\w+) )?([\w"[\]]+)(?: = (.+))?$/;

/** Reads a key of a `FunctionTable`. */
export function parseSignature(text: string): Signature {
  const [, name, list, setof, columns, returns] = SIGNATURE.exec(text) ?? [];
  if (!name) throw new Error(`malformed signature: ${text}`);
  const [only, ...more] = parseParameters(columns ?? "");
  const single = more.length === 0 ? only : undefined;
  return {
    name,
    parameters: parseParameters(list ?? ""),
    variadic: list?.includes("variadic ") ?? false,
    returns: single?.type ?? (columns ? parseRecord(columns) : declaredType(returns ?? "")),
    resultName: single?.name,
    returnsSet: setof !== undefined,
  };
}

function parseParameters(list: string): Parameter[] {
  return (list.match(/(?:'[^']*'|[^,'])+/g) ?? []).map((text) => {
    const [, name, type, fallback] = PARAMETER.exec(text.trim()) ?? [];
    if (!type) throw new Error(`malformed parameter: ${text}`);
    return { name, type: declaredType(type), default: fallback };
  });
}

/** A polymorphic member is declared as a placeholder, which the entry's translation narrows. */
function parseRecord(columns: string): ValueType {
  return recordOf(
    parseParameters(columns).map(({ name = "", type }) => ({
      name,
      type: typeof type === "string" ? namedType("text") : type,
    })),
  );
}

function declaredType(name: string): Declared {
  return POLYMORPHIC.find((polymorphic) => polymorphic === name) ?? namedType(name);
}

/** Of a pseudo-type that a user's function may take. */
export function polymorphicName({ pg }: ValueType): Polymorphic | undefined {
  return POLYMORPHIC.find((name) => name !== "any" && name === pg.name && pg.category === "P");
}

/** The type of each argument that a VARIADIC parameter of this type stands for. */
export function variadicElement(type: ValueType): ValueType | undefined {
  const name = polymorphicName(type);
  return name === "anyarray" ? T.anyelement : name === "anycompatiblearray" ? T.anycompatible : type.element;
}

/** `int4[]` and `"char"` as `pg_type` spells them. */
export function typname(name: string): string {
  return name.replaceAll('"', "").replace(/^(.*)\[\]$/, "_$1");
}

function namedType(name: string): ValueType {
  const type = builtinType(typname(name));
  if (!type) throw new Error(`unknown type in a signature: ${name}`);
  return type;
}
