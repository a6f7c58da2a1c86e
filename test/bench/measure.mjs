// Reads { document, queries, options, rounds } and prints the best time and the cost of each query, and the peak memory.
import fs from 'node:fs';
import { loadCatalog, planSql } from '../../dist/index.js';

const { document, queries, options, rounds } = JSON.parse(fs.readFileSync(0, 'utf8'));
const catalog = loadCatalog(document);
const results = queries.map(() => ({ ms: Infinity, cost: null }));
for (let round = 0; round < rounds; round++) {
  for (const [i, sql] of queries.entries()) {
    // A query that has run past the limit is not tried again.
    if (round > 0 && results[i].cost === null) continue;
    const started = performance.now();
    try {
      results[i] = {
        cost: planSql(sql, catalog, options).plan.totalCost,
        ms: Math.min(results[i].ms, performance.now() - started),
      };
    } catch (error) {
      if (error.code !== 'limit') throw error;
    }
  }
}
console.log(JSON.stringify({ results, peakMb: process.resourceUsage().maxRSS / 1024 }));
