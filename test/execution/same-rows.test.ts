import { test } from 'vitest';
import { checkSameRows } from './cases.js';

test('every plan returns the rows that PostgreSQL returns', () => checkSameRows({ numRuns: 250, seed: 1 }));
