/** A fault that the operator can mend. Its message is printed as one line, with no stack. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
