import { mkdirSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { isUrl } from "../config/layout.js";
import type { Login } from "../config/model.js";
import { pathRefusal, readOnlyRefusal, superuserRefusal } from "./refusal.js";

export type Access = "read" | "write";

/** DuckDB splits patterns at backslashes too, and C strings end at a zero. */
const AMBIGUOUS = /[\\\0]/;
const MAX_PATH_LENGTH = 4096;
/** A server may resolve `..`, and DuckDB reads S3 options such as the endpoint from the query string. */
const STRAYING_URL = /(?:^|\/)(?:\.|%2e){2}(?:[/?#]|%2f|$)|%2f(?:\.|%2e){2}|^(?!https?:).*\?.*=/is;

/** Decides which files and URLs one user may name. */
export class PathPolicy {
  constructor(
    private readonly login: Login,
    private readonly dataDir: string,
    private readonly scratchPath: string,
  ) {}

  /** Gives the path to use in place of the one written. A relative path is in the user's own folder. */
  resolve(written: string, access: Access): string {
    const { login } = this;
    const path = isUrl(written) ? written : resolve(login.folder, written);
    if (path.length > MAX_PATH_LENGTH || AMBIGUOUS.test(path) || (isUrl(path) && STRAYING_URL.test(path)))
      throw pathRefusal(login, written);
    if (contains(this.scratchPath, path)) return path;
    if (access === "write" && login.readOnly) throw readOnlyRefusal(login);
    const real = withoutLinks(path);
    if (contains(withoutLinks(login.folder), real)) {
      if (access === "write") mkdirSync(login.folder, { recursive: true, mode: 0o700 });
      return path;
    }
    if (!login.allowedPaths.some((allowed) => contains(withoutLinks(allowed), real))) throw pathRefusal(login, written);
    if (this.#reserved(access).some((reserved) => overlaps(withoutLinks(reserved), real))) {
      throw superuserRefusal(login, `for file "${written}"`, "The server's own files are outside allowed_paths.");
    }
    return path;
  }

  /** These stay out of reach even inside `allowed_paths`. */
  #reserved(access: Access): string[] {
    const { lake } = this.login.target;
    const metadata = lake && lake.metadata.kind !== "postgres" ? lake.metadata.file : undefined;
    return [
      this.dataDir,
      ...(metadata ? ["", ".wal", "-wal", "-shm"].map((suffix) => metadata + suffix) : []),
      ...(lake && access === "write" ? [lake.dataPath] : []),
    ];
  }
}

function contains(outer: string, path: string): boolean {
  const folder = outer.endsWith(sep) ? outer : outer + sep;
  return path === outer || (path + sep).startsWith(folder);
}

/** A pattern could match anything that starts as it does, and COPY can overwrite a whole folder. */
function overlaps(reserved: string, path: string): boolean {
  const pattern = path.search(/[*?[]/);
  if (pattern >= 0 && reserved.startsWith(path.slice(0, pattern))) return true;
  return contains(reserved, path) || contains(path, reserved);
}

/** Follows the symbolic links in as much of the path as exists. */
function withoutLinks(path: string): string {
  if (isUrl(path)) return path;
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(withoutLinks(dirname(path)), basename(path));
  }
}
