/** The messages for a row that breaks a constraint. Compiled SQL raises them, and so do the checks after a write. */

export function nullMessage(table: string, column: string): string {
  return `null value in column "${column}" of relation "${table}" violates not-null constraint`;
}

export function checkMessage(table: string, check: string): string {
  return `new row for relation "${table}" violates check constraint "${check}"`;
}
