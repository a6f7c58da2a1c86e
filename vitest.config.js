import { configDefaults, defineConfig } from 'vitest/config';

const SLOW = 'test/**/*.slow.test.ts';

// `npm test` leaves out the slow tests, which `npm run test:slow` runs.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'slow' ? SLOW : 'test/**/*.test.ts'],
    exclude: mode === 'slow' ? configDefaults.exclude : [...configDefaults.exclude, SLOW],
    setupFiles: ['test/setup.ts'],
    // Some tests start a PostgreSQL server or a browser, on machines that may be busy.
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
}));
