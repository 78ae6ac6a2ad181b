import { PgError, SqlState } from "../../errors.js";

/** About a second. */
const BASE_STEPS = 3_000_000;
const STEPS_PER_CHARACTER = 100;

/**
 * The work that a script may do on one value. Scripts run on the event loop, where nothing can cancel them and every
 * other session waits, so one whose time can grow faster than its input has to count its steps.
 */
export class Effort {
  #left: number;

  /** `subject` names the work in the error, and `length` is that of the input. */
  constructor(
    private readonly subject: string,
    length: number,
  ) {
    this.#left = BASE_STEPS + STEPS_PER_CHARACTER * length;
  }

  spend(steps: number): void {
    this.#left -= steps;
    if (this.#left < 0)
      throw new PgError(SqlState.programLimitExceeded, `${this.subject} is too complex for a value of this length`);
  }
}
