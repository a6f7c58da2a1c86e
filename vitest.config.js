import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Some tests start a PostgreSQL server or a browser, on machines that may be busy.
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
