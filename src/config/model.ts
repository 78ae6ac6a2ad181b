/** The configuration as the rest of the server sees it. All of it is plain data, so it can travel to a worker. */

/** What every DuckDB instance of a process has in common. Paths are absolute and sizes are bytes. */
export interface EngineConfig {
  readonly dataDir: string;
  readonly extensions: readonly string[];
  /** False while `extensions` is the default, which may be missing as long as nothing needs it. */
  readonly extensionsRequired: boolean;
  readonly extensionDirectory: string | undefined;
  /** An absolute folder or a URL, in place of DuckDB's download site. */
  readonly extensionRepository: string | undefined;
  /** For one database. */
  readonly memoryLimit: number | undefined;
  /** For all databases together. */
  readonly memoryBudget: number;
  readonly threads: number;
}

export interface S3Config {
  readonly provider: "config" | "credential_chain";
  readonly chain: string | undefined;
  readonly profile: string | undefined;
  readonly endpoint: string | undefined;
  readonly accessKey: string | undefined;
  readonly secretKey: string | undefined;
  readonly region: string;
  readonly useSsl: boolean;
  readonly urlStyle: "path" | "vhost";
}

export type MetadataStore =
  /** `connection` is libpq's, without the `postgres:` prefix. It may hold a password. */
  | { readonly kind: "postgres"; readonly connection: string }
  | { readonly kind: "sqlite" | "duckdb"; readonly file: string };

/** One lake, with `{user}` and `local` resolved. */
export interface LakeConfig {
  readonly metadata: MetadataStore;
  readonly metadataSchema: string | undefined;
  /** A URL or an absolute folder, ending in a slash. */
  readonly dataPath: string;
  /** Present when the data is in S3. */
  readonly s3: S3Config | undefined;
}

/** One DuckDB instance: a user's private database, or a shared one. */
export interface DatabaseTarget {
  /** Unique among the databases of a server: `user:alice`, `shared:analytics`. */
  readonly id: string;
  /** The user's name, or the shared database's. */
  readonly name: string;
  /** Undefined keeps the database in memory. */
  readonly file: string | undefined;
  readonly lake: LakeConfig | undefined;
  /** No superuser can connect to it, so the instance itself can be locked down. */
  readonly sandboxed: boolean;
  /** The `folder` and `allowedPaths` of everyone who can connect to it. */
  readonly allowedPaths: readonly string[];
}

/** Who a session is, and what it may do in the database that it asked for. */
export interface Login {
  readonly user: string;
  /** The name that the client asked for. */
  readonly database: string;
  readonly target: DatabaseTarget;
  readonly superuser: boolean;
  /** A `read_only` user, or a `read` grant. */
  readonly readOnly: boolean;
  readonly passthrough: boolean;
  /** The user's own folder for files, ending in a slash. It holds no database, and may not exist yet. */
  readonly folder: string;
  /** Absolute paths and URL prefixes, beyond `folder`. */
  readonly allowedPaths: readonly string[];
  /** The database names that this user can connect to, `database` among them. */
  readonly databases: readonly string[];
}
