import { resolve } from "node:path";
import { ConfigError } from "./error.js";
import { isUrl, type Layout, pathSegment } from "./layout.js";
import type { DatabaseTarget, LakeConfig, MetadataStore, S3Config } from "./model.js";
import type { LakeOptions } from "./options.js";

const OWNER = "{user}";

/** A `ducklake` block, as it applies to one database. */
interface LakeBlock {
  readonly options: LakeOptions;
  /** It was written under one user or database, not at the top. */
  readonly isOwn: boolean;
}

/** Whether every owner gets different metadata from the block. */
export function isPerOwner(options: LakeOptions): boolean {
  const store = options["ducklake.metadata_store"];
  return store === "local" || [store, options["ducklake.metadata_schema"]].some((value) => value?.includes(OWNER));
}

export function resolveLake(block: LakeBlock, owner: string, layout: Layout): LakeConfig | undefined {
  const store = block.options["ducklake.metadata_store"];
  if (store === undefined) return undefined;
  const dataPath = resolveDataPath(block, owner, layout);
  return {
    metadata: resolveMetadata(store.replace(/^ducklake:/, ""), owner, layout),
    metadataSchema: block.options["ducklake.metadata_schema"]?.replaceAll(OWNER, () => owner),
    dataPath,
    s3: /^s3[an]?:/.test(dataPath) ? resolveS3(block.options) : undefined,
  };
}

function fillPath(template: string, owner: string): string {
  return template.replaceAll(OWNER, () => pathSegment(owner));
}

function resolveMetadata(store: string, owner: string, layout: Layout): MetadataStore {
  if (store === "local") return { kind: "duckdb", file: layout.ownLakeMetadata(owner) };
  const [, prefix, rest = store] = /^([a-z]+):(.*)$/s.exec(store) ?? [];
  if (prefix === "sqlite" || prefix === "duckdb") return { kind: prefix, file: resolve(fillPath(rest, owner)) };
  if (prefix === undefined && !/^\s*\w+\s*=/.test(store))
    return { kind: "duckdb", file: resolve(fillPath(store, owner)) };
  if (prefix !== undefined && prefix !== "postgres" && prefix !== "postgresql") {
    throw new ConfigError(`ducklake.metadata_store: expected postgres:, sqlite:, a file or local, found ${prefix}:`);
  }
  if (store.includes(OWNER) && !/^[\w.-]+$/.test(owner)) {
    throw new ConfigError(
      `ducklake.metadata_store: the name "${owner}" cannot stand in a connection string; put ${OWNER} in metadata_schema`,
    );
  }
  const connection = rest.startsWith("//") ? store : rest;
  return { kind: "postgres", connection: connection.replaceAll(OWNER, owner) };
}

function resolveDataPath({ options, isOwn }: LakeBlock, owner: string, layout: Layout): string {
  const written = options["ducklake.object_store"] ?? options["ducklake.data_path"];
  if (written === undefined) return isOwn || isPerOwner(options) ? layout.ownLakeData(owner) : layout.commonLakeData;
  // Lakes in one folder could read each other's files, and the clean-up of one would delete the others'.
  const needsOwner = !isOwn && isPerOwner(options) && !written.includes(OWNER);
  const location = fillPath(written.replace(/\/*$/, needsOwner ? `/${OWNER}` : ""), owner);
  return `${isUrl(location) ? location : resolve(location)}/`;
}

function resolveS3(options: LakeOptions): S3Config {
  const accessKey = options["ducklake.s3_access_key"];
  const secretKey = options["ducklake.s3_secret_key"];
  if ((accessKey === undefined) !== (secretKey === undefined)) {
    throw new ConfigError("ducklake.s3_access_key and ducklake.s3_secret_key must be set together");
  }
  const [, scheme, endpoint] = /^(?:(https?):\/\/)?(.+?)\/*$/.exec(options["ducklake.s3_endpoint"] ?? "") ?? [];
  return {
    provider: options["ducklake.s3_provider"] ?? (accessKey === undefined ? "credential_chain" : "config"),
    chain: options["ducklake.s3_chain"],
    profile: options["ducklake.s3_profile"],
    endpoint,
    accessKey,
    secretKey,
    region: options["ducklake.s3_region"],
    useSsl: options["ducklake.s3_use_ssl"] ?? (endpoint === undefined || scheme === "https"),
    urlStyle: options["ducklake.s3_url_style"],
  };
}

/** Refuses lakes that would lock each other out or tread on each other's files. */
export function checkLakes(targets: readonly DatabaseTarget[]): void {
  const lakes = targets.flatMap(({ name, lake }) => (lake ? { name, lake } : []));
  for (const [index, one] of lakes.entries()) {
    for (const other of lakes.slice(index + 1)) {
      const problem = conflict(one.lake, other.lake);
      if (problem) throw new ConfigError(`ducklake: the databases "${one.name}" and "${other.name}" ${problem}`);
    }
  }
}

function conflict(one: LakeConfig, other: LakeConfig): string | undefined {
  const isSameStore = storeIdentity(one.metadata) === storeIdentity(other.metadata);
  if (isSameStore && one.metadata.kind === "duckdb") {
    const remedy = `put ${OWNER} in metadata_store, or use local, sqlite: or postgres:`;
    return `would both open the DuckDB metadata file ${one.metadata.file}, which only one can; ${remedy}`;
  }
  if (isSameStore && one.metadataSchema === other.metadataSchema) {
    if (one.dataPath === other.dataPath) return undefined;
    return `share their metadata but not their data path; put ${OWNER} in metadata_schema, or give both one data path`;
  }
  // Two connection strings can name one database, with different accounts.
  const maybeOneLake = !isSameStore && one.metadata.kind === "postgres" && one.dataPath === other.dataPath;
  const overlap = one.dataPath.startsWith(other.dataPath) || other.dataPath.startsWith(one.dataPath);
  return overlap && !maybeOneLake ? "have different lakes whose data paths overlap; give each its own" : undefined;
}

function storeIdentity(store: MetadataStore): string {
  return store.kind === "postgres" ? store.connection : store.file;
}
