import { defineConfig } from 'vitest/config';

const project = (name, include, exclude = []) => ({
  test: { name, include, exclude, testTimeout: 120_000, hookTimeout: 300_000 },
});

export default defineConfig({
  test: {
    projects: [
      project('unit', ['test/**/*.test.ts'], ['test/reference/**', 'test/package/**', 'test/crash/**']),
      // Takes minutes.
      project('crash', ['test/crash/**/*.test.ts']),
      // Needs the reference material: see docs/development.md.
      project('reference', ['test/reference/**/*.test.ts']),
      // Needs git and the npm registry.
      project('package', ['test/package/**/*.test.ts']),
    ],
  },
});
