import type { Row } from "../../catalog/live.js";
import { PgError, SqlState } from "../../errors.js";
import type { FormatSettings } from "../../types/index.js";
import { type Charset, findCharset, UTF8 } from "../../wire/index.js";
import { dateStyleParts } from "./checks.js";
import { customSetting, type Setting, settingDefinitions } from "./definitions.js";
import { displayValue, parseValue, printNumber, splitNames } from "./values.js";

/** By name in lower case. Holds only what differs from the start of the session. */
type Values = ReadonlyMap<string, string>;

/** Never changed, so a transaction or a savepoint keeps one to go back to. */
export interface SettingsState {
  readonly current: Values;
  /** What `current` becomes at COMMIT: the same without SET LOCAL. */
  readonly lasting: Values;
}

/** The values that every statement needs, read once for each change. */
export interface EffectiveSettings {
  readonly format: FormatSettings;
  readonly charset: Charset;
  readonly searchPath: readonly string[];
  readonly statementTimeoutMs: number;
}

/** These belong to one transaction, and start from their `default_` namesakes. */
export const TRANSACTION_MODES = new Set(["transaction_isolation", "transaction_read_only", "transaction_deferrable"]);

const REPORTED = [...settingDefinitions].filter(([, setting]) => setting.reported);
const NONE: Values = new Map();

/** One session's settings. */
export class Settings {
  state: SettingsState = { current: NONE, lasting: NONE };
  /** As of the start of the transaction. */
  #committed: Values = NONE;
  readonly #resetValues: Map<string, string>;
  readonly #custom = new Map<string, Setting>();
  #effective: { readonly of: Values; readonly values: EffectiveSettings } | undefined;
  readonly #reported = new Map<string, string>();
  #reportedOf: Values | undefined;

  /** `facts` replaces initial values, unchecked. */
  constructor(
    private readonly login: { readonly user: string; readonly superuser: boolean },
    facts: Readonly<Record<string, string>>,
  ) {
    this.#resetValues = new Map(Object.entries(facts))
      .set("session_authorization", login.user)
      .set("is_superuser", login.superuser ? "on" : "off");
  }

  /** Applies a setting of the start-up packet, which RESET then goes back to. */
  start(name: string, text: string): void {
    const setting = this.#settable(name);
    this.#resetValues.set(name.toLowerCase(), this.#checked(setting, text));
    this.#effective = undefined;
  }

  find(name: string): Setting | undefined {
    const key = name.toLowerCase();
    return settingDefinitions.get(key) ?? this.#custom.get(key);
  }

  /** As `pg_settings.setting` has it. `key` is in lower case. */
  get(key: string): string {
    return this.state.current.get(key) ?? this.#resetValue(key);
  }

  show(name: string): string {
    const setting = this.find(name);
    if (!setting) throw unrecognizedSetting(name);
    return displayValue(setting.kind, this.get(name.toLowerCase()));
  }

  /** Null resets. `allow` may refuse a value that is otherwise valid. */
  set(name: string, text: string | null, local: boolean, allow?: (key: string, value: string) => void): void {
    const setting = this.#settable(name);
    const key = name.toLowerCase();
    const value = text === null ? undefined : this.#checked(setting, text);
    allow?.(key, value ?? this.#resetValue(key));
    const { current, lasting } = this.state;
    const changed = withValue(current, key, value);
    if (local || TRANSACTION_MODES.has(key)) this.state = { current: changed, lasting };
    else this.state = { current: changed, lasting: current === lasting ? changed : withValue(lasting, key, value) };
  }

  resetAll(): void {
    const kept = (values: Values) =>
      new Map([...values].filter(([key]) => TRANSACTION_MODES.has(key) || this.find(key)?.hidden));
    this.state = { current: kept(this.state.current), lasting: kept(this.state.lasting) };
  }

  endTransaction(committed: boolean): void {
    if (committed) this.#committed = this.state.lasting;
    if (this.state.current !== this.#committed || this.state.lasting !== this.#committed) {
      this.state = { current: this.#committed, lasting: this.#committed };
    }
  }

  get effective(): EffectiveSettings {
    if (this.#effective?.of !== this.state.current) {
      this.#effective = { of: this.state.current, values: this.#readEffective(this.#effective?.values) };
    }
    return this.#effective.values;
  }

  /** The ParameterStatus values that the client has not been given yet. */
  unreported(): [name: string, value: string][] {
    if (this.#reportedOf === this.state.current) return [];
    this.#reportedOf = this.state.current;
    const changed = REPORTED.filter(([key]) => this.#reported.get(key) !== this.get(key));
    for (const [key] of changed) this.#reported.set(key, this.get(key));
    return changed.map(([key, { name }]) => [name, this.get(key)]);
  }

  /** What SET has left between transactions, for a session that moves to another process. */
  assignments(): [name: string, value: string | null][] {
    const known = new Set([...this.#custom.keys(), ...this.#committed.keys()]);
    return [...known].map((key) => [this.find(key)?.name ?? key, this.#committed.get(key) ?? null]);
  }

  /** The settings that SHOW ALL lists. */
  listed(): Setting[] {
    return [...settingDefinitions.values()].filter((setting) => !setting.hidden);
  }

  /** The rows of `pg_settings`. */
  rows(): Row[] {
    return this.listed().map(({ name, kind, category, description, context, initial }) => {
      const key = name.toLowerCase();
      const fromClient = context === "user" && this.#resetValue(key) !== initial;
      return {
        name,
        setting: this.get(key),
        category,
        short_desc: description,
        context,
        vartype: kind.type,
        source: this.state.current.has(key) ? "session" : fromClient ? "client" : "default",
        ...("min" in kind && {
          unit: kind.unit,
          min_val: printNumber(kind, kind.min),
          max_val: printNumber(kind, kind.max),
        }),
        enumvals: kind.type === "enum" ? kind.options : null,
        boot_val: initial,
        reset_val: this.#resetValue(key),
        pending_restart: false,
      };
    });
  }

  #resetValue(key: string): string {
    const source = TRANSACTION_MODES.has(key) ? `default_${key}` : key;
    const committed = source === key ? undefined : this.#committed.get(source);
    return committed ?? this.#resetValues.get(source) ?? settingDefinitions.get(source)?.initial ?? "";
  }

  #settable(name: string): Setting {
    const setting = this.find(name) ?? this.#defineCustom(name);
    if (setting.context === "superuser" && !this.login.superuser) {
      throw new PgError(SqlState.insufficientPrivilege, `permission denied to set parameter "${name}"`);
    }
    if (setting.context === "internal" || setting.context === "postmaster") {
      const how = setting.context === "postmaster" ? " without restarting the server" : "";
      throw new PgError(SqlState.cantChangeRuntimeParam, `parameter "${name}" cannot be changed${how}`);
    }
    return setting;
  }

  #defineCustom(name: string): Setting {
    if (!name.includes(".")) throw unrecognizedSetting(name);
    const setting = customSetting(name);
    if (!setting) {
      throw new PgError(SqlState.invalidName, `invalid configuration parameter name "${name}"`, {
        detail: "Custom parameter names must be two or more simple identifiers separated by dots.",
      });
    }
    this.#custom.set(name.toLowerCase(), setting);
    return setting;
  }

  #checked({ name, kind, check }: Setting, text: string): string {
    const value = parseValue(name, kind, text);
    const key = name.toLowerCase();
    return (
      check?.(value, { name, current: this.get(key), reset: this.#resetValue(key), user: this.login.user }) ?? value
    );
  }

  /** Keeps the objects that did not change, since caches are keyed by them. */
  #readEffective(before: EffectiveSettings | undefined): EffectiveSettings {
    const charset = findCharset(this.get("client_encoding")) ?? UTF8;
    const { dateStyle = "ISO", dateOrder = "MDY" } = dateStyleParts(this.get("datestyle"));
    const format: FormatSettings = {
      timeZone: this.get("timezone"),
      dateStyle,
      dateOrder,
      intervalStyle: this.get("intervalstyle") as FormatSettings["intervalStyle"],
      extraFloatDigits: Number(this.get("extra_float_digits")),
      byteaOutput: this.get("bytea_output") as FormatSettings["byteaOutput"],
      clientEncoding: charset.name,
    };
    const schemas = splitNames("search_path", this.get("search_path"));
    const searchPath = schemas.map((schema) => (schema === "$user" ? this.login.user : schema));
    return {
      format: unlessEqual(before?.format, format),
      charset,
      searchPath: unlessEqual(before?.searchPath, searchPath),
      statementTimeoutMs: Number(this.get("statement_timeout")),
    };
  }
}

function unlessEqual<Value>(before: Value | undefined, now: Value): Value {
  return before !== undefined && JSON.stringify(before) === JSON.stringify(now) ? before : now;
}

function withValue(values: Values, key: string, value: string | undefined): Values {
  const changed = new Map(values);
  if (value === undefined) changed.delete(key);
  else changed.set(key, value);
  return changed;
}

export function unrecognizedSetting(name: string): PgError {
  return new PgError(SqlState.undefinedObject, `unrecognized configuration parameter "${name}"`);
}
