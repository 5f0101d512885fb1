// Builds and serves the viewer.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const path = (name) => fileURLToPath(new URL(name, import.meta.url));

export default {
  root: 'demos',
  // Relative addresses let the site be served from any sub-path.
  base: './',
  resolve: { tsconfigPaths: true },
  worker: { format: 'es' },
  build: {
    outDir: path('dist/viewer'),
    emptyOutDir: true,
    target: 'es2023',
    chunkSizeWarningLimit: 2000,
    reportCompressedSize: false,
  },
  plugins: [
    {
      name: 'pipelines',
      closeBundle: () =>
        void execFileSync(process.execPath, [
          path('dist/plugins/cli/main.js'),
          'pipelines',
          path('dist/viewer/pipelines'),
        ]),
    },
  ],
};
