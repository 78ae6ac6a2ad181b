import { join } from "node:path";

/** Makes a name one harmless part of a path, in a way that keeps different names apart. */
export function pathSegment(name: string): string {
  const encode = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  // Beyond what a file system reads specially: DuckDB's glob characters, and the `?` that starts its URL parameters.
  return name.replace(/^\.|[\p{Cc}/\\%:*?[\]]/gu, encode);
}

/** Where things are in `data_dir`. This is part of the storage format. */
export function layout(dataDir: string) {
  return {
    privateDatabase: (user: string) => join(dataDir, `${pathSegment(user)}.duckdb`),
    sharedDatabase: (name: string) => join(dataDir, "databases", `${pathSegment(name)}.duckdb`),
    userFolder: (user: string) => join(dataDir, "files", pathSegment(user), "/"),
    ownLakeMetadata: (owner: string) => join(dataDir, "lakes", pathSegment(owner), "metadata.ducklake"),
    ownLakeData: (owner: string) => join(dataDir, "lakes", pathSegment(owner), "data/"),
    commonLakeData: join(dataDir, "ducklake/"),
    defaultPassword: join(dataDir, "postgres.verifier"),
  };
}

export type Layout = ReturnType<typeof layout>;

export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9+]*:\/\//i.test(location);
}
