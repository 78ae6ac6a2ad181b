import { distance } from "fastest-levenshtein";
import { ConfigError } from "./error.js";
import { flagNames, type Option, type OptionTable, type Values, variableNames } from "./options.js";
import type { Environment, YamlNode } from "./yaml-file.js";

/** A value as it was written. */
interface Written {
  readonly value: string | readonly string[];
  readonly key: string;
  readonly origin: string;
}

export type Source = (key: string, option: Option) => Written | undefined;

export function flagSource(flags: ReadonlyMap<string, string>): Source {
  return (key, option) => {
    const name = flagNames(key, option).find((each) => flags.has(each));
    return name === undefined ? undefined : { value: flags.get(name) ?? "", key, origin: `--${name}` };
  };
}

export function environmentSource(environment: Environment): Source {
  return (key, option) => {
    const name = variableNames(key, option).find((each) => environment[each]);
    return name === undefined ? undefined : { value: environment[name] ?? "", key, origin: name };
  };
}

export function yamlSource(block: YamlNode): Source {
  return (key) => {
    const node = key.split(".").reduce((parent, name) => parent.get(name), block);
    if (node.isEmpty) return undefined;
    const value = node.isList ? node.items().map((item) => item.text()) : node.text();
    return { value, key: node.key, origin: node.origin };
  };
}

/** Takes each option from the first source that has it. */
export function readOptions<Table extends OptionTable>(table: Table, sources: readonly Source[]): Values<Table> {
  const entries = Object.entries(table).map(([key, option]) => {
    for (const source of sources) {
      const written = source(key, option);
      if (written === undefined) continue;
      // Empty text is an empty list, and for any other kind the default.
      if (written.value === "" && !option.kind.parseItems) break;
      return [key, check(option, written)];
    }
    return [key, option.default === undefined ? undefined : option.kind.parse(option.default)];
  });
  return Object.fromEntries(entries);
}

function check({ kind }: Option, { value, key, origin }: Written): unknown {
  const parsed = typeof value === "string" ? kind.parse(value) : kind.parseItems?.(value);
  if (parsed !== undefined) return parsed;
  // Secrets are of the kind `text`, which refuses only a list.
  const found = typeof value === "string" || kind.parseItems ? JSON.stringify(value) : "a list";
  throw new ConfigError(`${key} (from ${origin}): expected ${kind.expected}, found ${found}`);
}

export function suggestion(name: string, known: readonly string[]): string {
  // Comparing the sorted letters too makes two swapped letters count for less than two wrong ones.
  const letters = (word: string) => [...word].sort().join("");
  const score = (other: string) => distance(name, other) + distance(letters(name), letters(other));
  return `the nearest known one is ${known.toSorted((one, other) => score(one) - score(other))[0]}`;
}

/** A warning for each key under `block` that is neither one of the dotted `known` keys nor on the way to one. */
export function unknownKeys(block: YamlNode, known: readonly string[]): string[] {
  const visit = (node: YamlNode, key: string): string[] => {
    const isSection = known.some((each) => each.startsWith(`${key}.`));
    if (isSection) return node.keys().flatMap((name) => visit(node.get(name), `${key}.${name}`));
    return known.includes(key) ? [] : [`unknown key ${node.key} in ${node.origin}; ${suggestion(key, known)}`];
  };
  return block.keys().flatMap((name) => {
    if (name.includes(".")) return `the key ${name} in ${block.origin} is ignored; write its parts as nested keys`;
    return visit(block.get(name), name);
  });
}
