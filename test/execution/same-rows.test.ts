import { test } from 'vitest';
import { checkSameRows } from './cases.js';

test('every plan returns the rows that PostgreSQL returns', () => checkSameRows({ numRuns: 180, seed: 1 }));
