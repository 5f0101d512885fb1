// An ESLint rule: imports go one way, demos -> plugins -> filters -> src, and never in a circle.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';

const LAYERS = ['src', 'filters', 'plugins', 'demos'];
const FORBIDDEN_PACKAGES = {
  src: /^(@kitware|@itk-wasm|itk-wasm|node:)/,
  filters: /^(@itk-wasm|itk-wasm|node:)/,
};
const VALUE_IMPORT = /^(?:import|export) (?!type )[^;]*?from '(\.[^']*)';/gm;

const sourceOf = (importer, specifier) => resolve(dirname(importer), specifier.replace(/\.js$/, '.ts'));

function leadsTo(goal, file, seen = new Set()) {
  if (file === goal) return true;
  if (seen.has(file) || !existsSync(file)) return false;
  seen.add(file);
  return [...readFileSync(file, 'utf8').matchAll(VALUE_IMPORT)].some(([, specifier]) =>
    leadsTo(goal, sourceOf(file, specifier), seen),
  );
}

export const layers = {
  create(context) {
    const layerOf = (file) => LAYERS.indexOf(relative(context.cwd, file).split(sep)[0]);
    const own = layerOf(context.filename);
    function check(node) {
      const specifier = node.source?.value;
      if (typeof specifier !== 'string') return;
      const report = (message) => context.report({ node, message });
      if (FORBIDDEN_PACKAGES[LAYERS[own]]?.test(specifier))
        report(`${LAYERS[own]} may not import ${specifier}.`);
      if (!specifier.startsWith('.')) return;
      const target = sourceOf(context.filename, specifier);
      if (layerOf(target) > own) report(`${LAYERS[own]} may not import from ${LAYERS[layerOf(target)]}.`);
      else if ((node.importKind ?? node.exportKind) !== 'type' && leadsTo(context.filename, target))
        report('This import closes a circle.');
    }
    return {
      ImportDeclaration: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
      ImportExpression: check,
    };
  },
};
