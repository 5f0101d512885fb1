import { fileURLToPath } from 'node:url';

const source = (path) => fileURLToPath(new URL(path, import.meta.url));

export default {
  resolve: {
    // Tests import the source. Only workers, the command and the viewer need the build.
    alias: [
      { find: /^anafit$/, replacement: source('filters/index.ts') },
      { find: /^anafit\/core$/, replacement: source('src/index.ts') },
      { find: /^anafit\/io$/, replacement: source('plugins/io/node.ts') },
    ],
  },
  test: {
    globalSetup: 'test/support/setup.js',
    include: ['test/**/*.test.js'],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
};
