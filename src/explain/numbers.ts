import { roundHalfEven } from '../support/arithmetic.js';

/** From here on JavaScript prints an exponent, and C all the digits. */
const EXPONENT_FROM = 1e21;

/** C's `%.2f`. */
export function formatCost(cost: number): string {
  if (!Number.isFinite(cost)) return String(cost);
  if (cost >= EXPONENT_FROM) return `${BigInt(cost)}.00`;
  // Only odd eighths lie exactly between two hundredths. C rounds those to even, and toFixed upwards.
  const eighths = cost * 8;
  if (eighths % 2 !== 1) return cost.toFixed(2);
  return `${Math.floor(cost)}.${roundHalfEven((eighths % 8) * 12.5)}`;
}

/** C's `%.0f`. */
export function formatRows(rows: number): string {
  return rows >= EXPONENT_FROM ? String(BigInt(rows)) : roundHalfEven(rows).toFixed(0);
}
