import { configDefaults, defineConfig } from 'vitest/config';
import { loweringForVitest } from './scripts/lowering/plugins.mjs';

const SLOW = 'test/**/*.slow.test.ts';
/** These replace a module of the planner, which no other test may see. */
const MOCKING = ['test/execution/broken-legality.test.ts'];

function project(name, include, exclude, isolate) {
  return {
    plugins: [loweringForVitest],
    test: {
      name,
      include,
      exclude: [...configDefaults.exclude, ...exclude],
      isolate,
      setupFiles: ['test/setup.ts'],
      // Some tests start a PostgreSQL server or a browser, on machines that may be busy.
      testTimeout: 120_000,
      hookTimeout: 180_000,
    },
  };
}

// `npm test` leaves out the slow tests, which `npm run test:slow` runs. Test files share the loaded planner, since
// loading and warming it anew for each would take longer than the tests.
export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: '100%',
    globalSetup: ['test/cli/build-once.ts'],
    projects:
      mode === 'slow'
        ? [project('slow', [SLOW], [], false)]
        : [project('quick', ['test/**/*.test.ts'], [SLOW, ...MOCKING], false), project('mocking', MOCKING, [], true)],
  },
}));
