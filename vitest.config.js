import { defineConfig } from 'vitest/config';

const project = (name, include, exclude = []) => ({
  test: { name, include, exclude, testTimeout: 120_000, hookTimeout: 300_000 },
});

export default defineConfig({
  test: {
    // Most tests wait on a child process, so one core need not be left free.
    maxWorkers: '100%',
    projects: [
      // Needs Debian's packages: see .ci/run.
      project('system', ['test/system/**/*.test.ts']),
      project(
        'unit',
        ['test/**/*.test.ts'],
        ['test/system/**', 'test/reference/**', 'test/package/**', 'test/crash/**'],
      ),
      // Takes minutes.
      project('crash', ['test/crash/**/*.test.ts']),
      // Needs the reference material: see docs/development.md.
      project('reference', ['test/reference/**/*.test.ts']),
      // Needs git and the npm registry.
      project('package', ['test/package/**/*.test.ts']),
    ],
  },
});
