import { defineConfig } from 'vitest/config';

const testsIn = (folders: string): string[] => [`test/${folders}/**/*.test.ts`];

const END_TO_END = testsIn('{e2e,peers,store}');
const INSTALL = testsIn('install');

export default defineConfig({
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'in-process',
          // All that no other set takes, so that a new folder cannot be left out.
          include: ['test/**/*.test.ts'],
          exclude: [...END_TO_END, ...INSTALL],
          // Loading the daemon for each file takes about as long as the tests do.
          isolate: false,
        },
      },
      { extends: true, test: { name: 'e2e', include: END_TO_END } },
      {
        extends: true,
        test: {
          name: 'e2e-redis',
          env: { TEST_POOL: 'redis' },
          include: ['test/e2e/{triggers,utilisation,probes,readings}.test.ts'],
        },
      },
      { extends: true, test: { name: 'install', include: INSTALL } },
    ],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 3,
    // Files share a process, so a test must leave nothing behind.
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    // Import CommonJS packages as Node.js does.
    deps: { interopDefault: false },
  },
});
