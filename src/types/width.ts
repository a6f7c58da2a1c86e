import { Types } from './builtin.js';
import type { PgType } from './model.js';
import { LENGTH_WORD, numericModifier } from './typmod.js';

const GUESSED_WIDTH = 32;
/** A declared maximum says nothing more beyond this. */
const LARGEST_TELLING_MAXIMUM = 1000;
/** The most that a character takes in UTF-8. */
const CHARACTER_BYTES = 4;

function maximumWidth(type: PgType, typmod: number): number | null {
  if (typmod < 0) return null;
  switch (type) {
    case Types.bpchar:
    case Types.varchar:
      return (typmod - LENGTH_WORD) * CHARACTER_BYTES + LENGTH_WORD;
    case Types.numeric:
      // Digits are stored in fours, and the decimal point can leave a part-filled group at either end.
      return 8 + 2 * Math.floor((numericModifier(typmod).precision + 6) / 4);
    case Types.bit:
    case Types.varbit:
      return Math.ceil(typmod / 8) + 8;
  }
  return null;
}

/** The bytes that PostgreSQL assumes for a value when it has no statistics. */
export function typicalWidth(type: PgType, typmod: number): number {
  if (type.length > 0) return type.length;
  const maximum = maximumWidth(type, typmod);
  if (maximum === null) return GUESSED_WIDTH;
  if (type === Types.bpchar || maximum <= GUESSED_WIDTH) return maximum;
  return GUESSED_WIDTH + Math.floor((Math.min(maximum, LARGEST_TELLING_MAXIMUM) - GUESSED_WIDTH) / 2);
}
