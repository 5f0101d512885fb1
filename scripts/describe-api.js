// Prints the API reference from the built declarations. A test holds docs/api.md to it, so no change goes unseen.
import { resolve } from 'node:path';
import ts from 'typescript';
import manifest from '../package.json' with { type: 'json' };

const entries = Object.entries(manifest.exports).flatMap(([path, target]) => {
  const name = `anafit${path.slice(1)}`;
  if (typeof target === 'string') return [];
  return target.types
    ? [[name, target.types]]
    : [
        [name, target.node.types],
        [`${name}, in a browser only`, target.default.types],
      ];
});
const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: [] },
);
const checker = program.getTypeChecker();
const isOurs = (node) => resolve(node.getSourceFile().fileName).startsWith(resolve('dist'));
const isTopLevel = (node) => ts.isSourceFile(statementOf(node).parent);
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);

/** Follows an export to its declaration, also through a wrapper that has the type of a function of its own name. */
function originOf(symbol) {
  const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const wrapped = target.flags & ts.SymbolFlags.Variable && checker.getTypeOfSymbol(target).symbol;
  return wrapped?.name === target.name ? wrapped : target;
}

const described = new Map();
const mentioned = new Set();

function textOf(declaration) {
  const statement = statementOf(declaration);
  const comment = statement.jsDoc?.at(-1).getText() ?? '';
  const text = ts.isVariableDeclaration(declaration)
    ? `const ${declaration.getText()};`
    : declaration.getText();
  return `${comment}\n${text}`
    .replace(/^(export )?(declare )?/gm, '')
    .replace(/import\("[^"]*"\)\./g, '')
    .replace(/^( *\/\*\*(?:(?!\*\/)[^])*\*\/\n)? *private .*\n/gm, '')
    .replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2))
    .trim();
}

function noteMentions(node) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (
    symbol &&
    originOf(symbol).declarations?.some((each) => isOurs(each) && each.parent && isTopLevel(each))
  )
    mentioned.add(originOf(symbol));
  ts.forEachChild(node, noteMentions);
}

/** Leaves out what stands above already. */
function describe(symbol) {
  const text = symbol.declarations.map(textOf).join('\n');
  symbol.declarations.forEach(noteMentions);
  const isNew = !described.has(symbol) && ![...described.values()].includes(text);
  described.set(symbol, text);
  return isNew ? text : [];
}

const section = (title, texts, note = '') =>
  texts.length > 0 ? `\n## ${title}\n\n${note}\`\`\`ts\n${texts.join('\n\n')}\n\`\`\`\n` : '';

let page =
  '# API reference\n\nGenerated from the declarations by `npm run api`. Everything here keeps working in later releases.\n';
for (const [name, file] of entries) {
  const symbols = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .map(originOf);
  const repeated = name.includes('browser')
    ? []
    : symbols.filter((symbol) => described.has(symbol)).map(({ name }) => `\`${name}\``);
  page += section(
    name,
    symbols.flatMap(describe),
    repeated.length > 0 ? `Also ${repeated.join(', ')}, as above.\n\n` : '',
  );
}
const supporting = [];
for (const symbol of mentioned) supporting.push(...[describe(symbol)].flat());
process.stdout.write(
  page + section('Types that those use', supporting, 'They cannot be imported by name.\n\n'),
);
