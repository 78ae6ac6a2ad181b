import { ConfigError } from "./error.js";
import { flagNames, OPTIONS, type OptionTable, variableNames } from "./options.js";
import { suggestion } from "./sources.js";
import { boolean, path } from "./values.js";

/** Flags that steer the program and are no part of the configuration. */
const PROGRAM_FLAGS: OptionTable = {
  config: { kind: path, help: "YAML file; duckgres.yaml if there is one" },
  from: { kind: path, help: "For extensions install: a folder that holds the files" },
  help: { kind: boolean, help: "Print this text" },
  version: { kind: boolean, help: "Print the version" },
};

export interface Arguments {
  /** What is not a flag: the command and its operands. */
  readonly words: readonly string[];
  readonly flags: ReadonlyMap<string, string>;
}

/** Reads flags as Go does, with one dash or two. `util.parseArgs` would take `-port` for four letters. */
export function parseArguments(argv: readonly string[]): Arguments {
  const known = new Map(
    Object.entries({ ...PROGRAM_FLAGS, ...OPTIONS }).flatMap(([key, option]) =>
      flagNames(key, option).map((name) => [name, option] as const),
    ),
  );
  const words: string[] = [];
  const flags = new Map<string, string>();
  const rest = argv.map((word) => (word === "-h" ? "--help" : word));
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, name, attached] = /^--?([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (name === undefined) {
      words.push(word);
      continue;
    }
    const option = known.get(name);
    if (option === undefined) {
      const spellings = Array.from(known.keys(), (each) => `--${each}`);
      throw new ConfigError(`unknown flag --${name}; ${suggestion(`--${name}`, spellings)}`);
    }
    const standsAlone = option.kind === boolean && boolean.parse(rest[0] ?? "") === undefined;
    const value = attached ?? (standsAlone ? "true" : rest.shift());
    if (value === undefined) throw new ConfigError(`the flag --${name} needs a value: ${option.kind.expected}`);
    flags.set(name, value);
  }
  return { words, flags };
}

export function describeFlags(): string {
  const describe = (table: OptionTable, hasVariable: (key: string) => boolean) =>
    Object.entries(table).map(([key, option]) => {
      const value = option.kind === boolean ? "" : ` ${option.kind.placeholder}`;
      const usage = `  --${flagNames(key, option)[0]}${value}`.padEnd(48);
      const variable = hasVariable(key) ? variableNames(key, option)[0] : "";
      const fallback = option.default ? ` (default ${option.default})` : "";
      return `${`${usage}${variable}`.trimEnd()}\n      ${option.help}${fallback}`;
    });
  return [...describe(PROGRAM_FLAGS, (key) => key === "config"), ...describe(OPTIONS, () => true)].join("\n");
}
