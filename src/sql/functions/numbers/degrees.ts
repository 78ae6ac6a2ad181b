/** Trigonometry in degrees. As in PostgreSQL, it is scaled so that the well-known angles give exact results. */
import { PgError, SqlState } from "../../../errors.js";
import { forEach } from "../entries.js";
import { type FunctionTable, script } from "../table.js";

const RADIAN = Math.PI / 180;

const sineTo30 = (x: number) => Math.sin(x * RADIAN) / Math.sin(30 * RADIAN) / 2;
const cosineTo60 = (x: number) => 1 - (1 - Math.cos(x * RADIAN)) / (1 - Math.cos(60 * RADIAN)) / 2;
const sineTo90 = (x: number) => (x <= 30 ? sineTo30(x) : cosineTo60(90 - x));
const cosineTo90 = (x: number) => (x <= 60 ? cosineTo60(x) : sineTo30(90 - x));
const smallArcsine = (x: number) => (Math.asin(x) / Math.asin(0.5)) * 30;
const smallArccosine = (x: number) => (Math.acos(x) / Math.acos(0.5)) * 60;
const arcsine = (x: number) => (x <= 0.5 ? smallArcsine(x) : 90 - smallArccosine(x));
const fromRadians = (x: number) => (x / Math.atan(1)) * 45;

function within(limit: number, x: number): number {
  if (Math.abs(x) > limit) throw new PgError(SqlState.numericValueOutOfRange, "input is out of range");
  return x;
}

/** The sine and cosine, from those of an angle in the first quadrant. */
function onCircle(degrees: number): { sine: number; cosine: number } {
  const turn = within(Number.MAX_VALUE, degrees) % 360;
  const half = Math.min(Math.abs(turn), 360 - Math.abs(turn));
  const quarter = Math.min(half, 180 - half);
  const below = turn < 0 !== Math.abs(turn) > 180;
  return { sine: (below ? -1 : 1) * sineTo90(quarter), cosine: (half > 90 ? -1 : 1) * cosineTo90(quarter) };
}

/** Adding zero turns -0 into 0. */
const FUNCTIONS: Readonly<Record<string, (x: number) => number>> = {
  sind: (x) => onCircle(x).sine,
  cosd: (x) => onCircle(x).cosine,
  tand: (x) => onCircle(x).sine / onCircle(x).cosine / (sineTo90(45) / cosineTo90(45)) + 0,
  cotd: (x) => onCircle(x).cosine / onCircle(x).sine / (cosineTo90(45) / sineTo90(45)) + 0,
  asind: (x) => (within(1, x) >= 0 ? arcsine(x) : -arcsine(-x)),
  acosd: (x) => (within(1, x) < 0 ? 90 + arcsine(-x) : x <= 0.5 ? 90 - smallArcsine(x) : smallArccosine(x)),
  atand: (x) => fromRadians(Math.atan(x)),
};

export const degreeFunctions: FunctionTable = {
  ...forEach(Object.entries(FUNCTIONS), ([name, run]) => ({
    [`${name}(float8) float8`]: script(([x]) => run(Number(x))),
  })),
  "atan2d(float8, float8) float8": "atan2($1, $2) / atan(1) * 45",
};
