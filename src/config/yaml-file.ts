import { readFileSync } from "node:fs";
import { LineCounter, parseDocument } from "yaml";
import { ConfigError, messageOf } from "./error.js";

export type Environment = Readonly<Record<string, string | undefined>>;

/** A place in a configuration file. Scalars are text as typed, so the password `007` is not the number 7. */
export class YamlNode {
  readonly #value: unknown;
  readonly #file: string;
  readonly #environment: Environment;

  private constructor(
    value: unknown,
    /** The dotted key from the top of the file. */
    readonly key: string,
    file: string,
    environment: Environment,
  ) {
    this.#value = value;
    this.#file = file;
    this.#environment = environment;
  }

  /** No file reads as an empty one. */
  static read(file: string | undefined, environment: Environment): YamlNode {
    return new YamlNode(file === undefined ? null : parseFile(file), "", file ?? "", environment);
  }

  get origin(): string {
    return this.#file;
  }

  get isEmpty(): boolean {
    return this.#value === null || this.#value === undefined;
  }

  get isMap(): boolean {
    return this.#value instanceof Map;
  }

  get isList(): boolean {
    return Array.isArray(this.#value);
  }

  keys(): string[] {
    return Array.from(this.#map().keys(), String);
  }

  get(name: string): YamlNode {
    return this.#child(this.#map().get(name), this.key === "" ? name : `${this.key}.${name}`);
  }

  items(): YamlNode[] {
    return Array.isArray(this.#value) ? this.#value.map((item) => this.#child(item, this.key)) : [];
  }

  /** With `${VAR}` replaced. `$${` stands for `${` itself. */
  text(): string {
    if (typeof this.#value !== "string") throw this.error("expected a single value");
    return this.#value.replace(/\$\$\{|\$\{([A-Za-z_]\w*)\}/g, (_match, name: string | undefined) => {
      const value = name === undefined ? "${" : this.#environment[name];
      if (value === undefined) throw this.error(`the environment variable ${name} is not set`);
      return value;
    });
  }

  error(problem: string): ConfigError {
    return new ConfigError(`${this.key || "the top level"} (from ${this.#file}): ${problem}`);
  }

  #map(): ReadonlyMap<unknown, unknown> {
    if (this.#value instanceof Map) return this.#value;
    if (this.isEmpty) return new Map();
    throw this.error("expected keys and values");
  }

  #child(value: unknown, key: string): YamlNode {
    return new YamlNode(value, key, this.#file, this.#environment);
  }
}

function parseFile(file: string): unknown {
  try {
    const lineCounter = new LineCounter();
    const document = parseDocument(readFileSync(file, "utf8"), {
      schema: "failsafe",
      customTags: ["null"],
      merge: true,
      prettyErrors: false,
      lineCounter,
    });
    // Only the kind of fault is told: the library's messages quote the file, which holds passwords.
    const [fault] = [...document.errors, ...document.warnings];
    if (fault === undefined) return document.toJS({ mapAsMap: true });
    const kind = fault.code.toLowerCase().replaceAll("_", " ");
    throw new Error(`invalid YAML at line ${lineCounter.linePos(fault.pos[0]).line} (${kind})`);
  } catch (error) {
    const reason = error instanceof ReferenceError ? "a value that starts with * needs quotes" : messageOf(error);
    throw new ConfigError(`cannot read the configuration file ${file}: ${reason}`);
  }
}
