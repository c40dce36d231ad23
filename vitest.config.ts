import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'in-process', include: ['test/**/*.test.ts'] } },
      {
        extends: true,
        test: {
          name: 'redis',
          env: { TEST_POOL: 'redis' },
          include: ['test/e2e/{triggers,utilisation,probes}.test.ts'],
        },
      },
    ],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 3,
    // Import CommonJS packages as Node.js does.
    deps: { interopDefault: false },
  },
});
