import { PgError } from "../../../../errors.js";

/** An error that `silent` suppresses, and that makes a predicate unknown. */
export class PathError extends PgError {}
