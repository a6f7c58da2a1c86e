import { roundHalfEven } from '../support/arithmetic.js';

/** From here on JavaScript prints an exponent, and C all the digits. */
const EXPONENT_FROM = 1e21;

/** A hundred times this is still exact to five decimals. */
const PLAIN_BELOW = 1e9;

/** C's `%.2f`. */
export function formatCost(cost: number): string {
  // `toFixed` calls into the runtime. It is needed only where the product's rounding could decide the last digit.
  const hundredths = Math.round(cost * 100);
  if (cost >= 0 && cost < PLAIN_BELOW && Math.abs(cost * 100 - hundredths) < 0.499) {
    const fraction = hundredths % 100;
    return `${(hundredths - fraction) / 100}${fraction < 10 ? '.0' : '.'}${fraction}`;
  }
  if (!Number.isFinite(cost)) return String(cost);
  if (cost >= EXPONENT_FROM) return `${BigInt(cost)}.00`;
  // Only odd eighths lie exactly between two hundredths. C rounds those to even, and toFixed upwards.
  const eighths = cost * 8;
  if (eighths % 2 !== 1) return cost.toFixed(2);
  return `${Math.floor(cost)}.${roundHalfEven((eighths % 8) * 12.5)}`;
}

/** C's `%.0f`. */
export function formatRows(rows: number): string {
  return rows > Number.MAX_SAFE_INTEGER ? String(BigInt(rows)) : String(roundHalfEven(rows));
}
