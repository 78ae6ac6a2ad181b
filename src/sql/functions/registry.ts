import { arrayOf } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { parseSignature, type Signature, typname } from "./signature.js";
import { type CastDefinition, type Definition, type HelperScript, type Library, type Script, scalar } from "./table.js";

export interface Entry extends Signature {
  readonly definition: Definition;
  /** What SQL calls its script. */
  readonly scriptName?: string;
  /** Of a user's function, whose defaults are expressions. */
  resolveDefault?(parameter: number): Expr;
  /** Of a user's variadic function: the entry for a call that passes the array whole. */
  readonly packed?: Entry;
}

/** Operators have no letters to name a script by. Stored SQL holds these names. */
const SYMBOL_NAMES: Readonly<Record<string, string>> = {
  "+": "plus",
  "-": "minus",
  "*": "star",
  "/": "slash",
  "<": "lt",
  ">": "gt",
  "=": "eq",
  "~": "tilde",
  "!": "bang",
  "@": "at",
  "#": "hash",
  "%": "percent",
  "^": "caret",
  "&": "amp",
  "|": "bar",
  "?": "query",
};

/** The libraries' tables, indexed. Where two define one signature, the later wins. */
export class Registry {
  readonly scripts: HelperScript[] = [];
  readonly #entries = new Map<string, Entry[]>();
  readonly #casts = new Map<string, CastDefinition>();

  constructor(libraries: readonly Library[]) {
    const bySignature = new Map<string, Entry>();
    for (const { functions = {}, casts = {}, scripts = [] } of libraries) {
      for (const [text, value] of Object.entries(functions)) {
        const signature = parseSignature(text);
        const definition = typeof value === "object" ? value : scalar(value);
        bySignature.set(`${identity(signature)}${signature.variadic ? "…" : ""}`, { ...signature, definition });
      }
      for (const [key, definition] of Object.entries(casts)) {
        this.#casts.set(key.split(" as ").map(typname).join(" as "), definition);
      }
      this.scripts.push(...scripts);
    }
    for (const entry of bySignature.values()) {
      const { script } = entry.definition;
      this.#entries.set(entry.name, [...this.named(entry.name), script ? this.#withScript(entry, script) : entry]);
    }
  }

  named(name: string): readonly Entry[] {
    return this.#entries.get(name) ?? [];
  }

  get entries(): readonly Entry[] {
    return [...this.#entries.values()].flat();
  }

  /** By `"int4 as int8"`. */
  get casts(): ReadonlyMap<string, CastDefinition> {
    return this.#casts;
  }

  cast(source: ValueType, target: ValueType): CastDefinition | undefined {
    return this.#casts.get(`${castKey(source)} as ${castKey(target)}`);
  }

  #withScript(entry: Entry, script: Script): Entry {
    const name = `duckgres_${identity(entry).replace(/\W/g, (symbol) => SYMBOL_NAMES[symbol] ?? "")}`;
    const concrete = (type: ValueType | string): ValueType => {
      if (typeof type === "string") throw new Error(`the script ${entry.name} has a polymorphic signature`);
      return type;
    };
    const parameters = entry.parameters.map(({ type }) => concrete(type));
    const result = concrete(entry.returns);
    this.scripts.push({ name, parameters, returns: entry.returnsSet ? arrayOf(result) : result, ...script });
    const args = parameters.map((type, index) => `CAST($${index + 1} AS ${type.duckdb})`);
    return {
      ...entry,
      scriptName: name,
      definition: { ...entry.definition, translate: `${name}(${args.join(", ")})` },
    };
  }
}

function identity({ name, parameters }: Signature): string {
  return [name, ...parameters.map(({ type }) => (typeof type === "string" ? type : type.pg.name))].join("_");
}

function castKey(type: ValueType): string {
  return type.pg.labels ? "anyenum" : type.pg.name;
}
