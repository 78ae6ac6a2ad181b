import { isDeepStrictEqual } from "node:util";
import { PgError, SqlState } from "../errors.js";
import { PRIVATE_DATABASE_NAMES, type SharedDatabase, type User } from "./accounts.js";
import { checkLakes, isPerOwner, resolveLake } from "./lakes.js";
import { type Layout, layout } from "./layout.js";
import type { DatabaseTarget, LakeConfig, Login } from "./model.js";
import type { LakeOptions, Options } from "./options.js";

interface Account {
  readonly user: User;
  readonly target: DatabaseTarget;
}

interface Shared {
  readonly database: SharedDatabase;
  readonly target: DatabaseTarget;
}

/** Which databases there are, and who may do what in each. */
export class Access {
  readonly #options: Options;
  readonly #layout: Layout;
  readonly #accounts = new Map<string, Account>();
  readonly #shared = new Map<string, Shared>();

  constructor(options: Options, users: readonly User[], databases: readonly SharedDatabase[]) {
    this.#options = options;
    this.#layout = layout(options.data_dir);
    for (const user of users) {
      const { name } = user;
      const lake = this.#lake(name, user.lake, options);
      const target = this.#target(`user:${name}`, name, this.#layout.privateDatabase(name), lake, [user]);
      this.#accounts.set(name, { user, target });
    }
    for (const database of databases) {
      const { name } = database;
      // A lake that every user already has would make the grants meaningless.
      const lake = this.#lake(name, database.lake, isPerOwner(options) ? options : undefined);
      const members = users.filter((user) => grantOf(user, database));
      const target = this.#target(`shared:${name}`, name, this.#layout.sharedDatabase(name), lake, members);
      this.#shared.set(name, { database, target });
    }
    checkLakes(this.targets);
  }

  get users(): User[] {
    return Array.from(this.#accounts.values(), ({ user }) => user);
  }

  get targets(): DatabaseTarget[] {
    return [...this.#accounts.values(), ...this.#shared.values()].map(({ target }) => target);
  }

  /** For a user who has proved who they are. Throws the `PgError` that refuses them. */
  login(userName: string, database: string): Login {
    const account = this.#accounts.get(userName);
    if (account === undefined) {
      throw new PgError(SqlState.invalidAuthorizationSpecification, `role "${userName}" does not exist`);
    }
    const { user } = account;
    const { target, grant } = this.#reach(account, database);
    const granted = [...this.#shared.values()].filter((shared) => grantOf(user, shared.database));
    const ownName = target === account.target ? database : user.name;
    return {
      user: user.name,
      database,
      target,
      superuser: user.superuser,
      readOnly: user.readOnly || grant === "read",
      passthrough: this.#options.passthrough_users.includes(user.name),
      folder: this.#layout.userFolder(user.name),
      allowedPaths: user.allowedPaths,
      databases: [ownName, ...granted.map((shared) => shared.database.name)],
    };
  }

  #reach({ user, target }: Account, name: string): { target: DatabaseTarget; grant: "read" | "write" } {
    const isPrivate = this.#shared.size === 0 || name === user.name || PRIVATE_DATABASE_NAMES.includes(name);
    if (isPrivate) return { target, grant: "write" };
    const shared = this.#shared.get(name);
    if (shared === undefined) throw new PgError(SqlState.invalidCatalogName, `database "${name}" does not exist`);
    const grant = grantOf(user, shared.database);
    if (grant !== undefined) return { target: shared.target, grant };
    throw new PgError(SqlState.insufficientPrivilege, `permission denied for database "${name}"`, {
      detail: "User does not have CONNECT privilege.",
      hint: `Grant it under databases.${name}.users in the configuration.`,
    });
  }

  #lake(owner: string, own: LakeOptions | undefined, inherited: LakeOptions | undefined): LakeConfig | undefined {
    const options = own ?? inherited;
    return options && resolveLake({ options, isOwn: own !== undefined }, owner, this.#layout);
  }

  #target(id: string, name: string, file: string, lake: LakeConfig | undefined, members: User[]): DatabaseTarget {
    return {
      id,
      name,
      file: this.#options.file_persistence ? file : undefined,
      lake,
      sandboxed: !members.some((user) => user.superuser),
      allowedPaths: members.flatMap((user) => [this.#layout.userFolder(user.name), ...user.allowedPaths]),
    };
  }
}

/** Leaves out what changes when other users or other databases come and go. */
export function haveSameRights(one: Login, other: Login): boolean {
  const rights = ({ databases: _databases, target: { id, lake }, ...login }: Login) => ({ ...login, id, lake });
  return isDeepStrictEqual(rights(one), rights(other));
}

function grantOf(user: User, database: SharedDatabase): "read" | "write" | undefined {
  return database.grants.get(user.name) ?? (user.superuser ? "write" : undefined);
}
