/** Finds our plugin in the text of a config file, JavaScript or JSON, and the options that it is given there. */
import { forEachChild, stringValue, unwrap } from '@kronicler/transform/analyse/syntax';
import { type Node, parseSync } from 'oxc-parser';

export interface PluginUse {
  /** `babel` for `kronicler/babel`. */
  entry: string;
  /** False if the plugin is imported but never used. */
  used: boolean;
  /** Absent if they are worked out when the file runs. */
  options?: object;
}

const ENTRY = /^(?:module:)?kronicler\/(vite|rollup|rolldown|esbuild|webpack|rspack|babel|typescript|swc)(?:-config)?$/;
const UNKNOWN = Symbol('not a literal');

export function findPluginUses(file: string, text: string): PluginUse[] {
  if (!text.includes('kronicler/')) return [];
  const isScript = /\.[cm]?[jt]s$/.test(file);
  const { program } = parseSync('config.ts', isScript ? text : `(${text}\n)`, { sourceType: 'unambiguous' });
  const uses: PluginUse[] = [];
  const imported = new Map<string, PluginUse>();

  /** The entry in `'kronicler/x'`, `require('kronicler/x')` and `require.resolve('kronicler/x')`. */
  function entryOf(given: Node | null | undefined): string | undefined {
    const node = given && unwrap(given);
    if (node?.type === 'MemberExpression') return entryOf(node.object);
    const isLookUp = node?.type === 'CallExpression' && node.callee.type !== 'CallExpression';
    return ENTRY.exec(stringValue((isLookUp ? node.arguments[0] : node) ?? undefined) ?? '')?.[1];
  }

  /** Notes `plugin` with its options, if it is ours. */
  function use(plugin: Node | null | undefined, options: Node | null | undefined): boolean {
    const known = plugin?.type === 'Identifier' ? imported.get(plugin.name) : undefined;
    const entry = known?.entry ?? entryOf(plugin);
    if (!entry) return false;
    if (known) known.used = true;
    const value = options ? literalOf(options) : {};
    uses.push({ entry, used: true, options: typeof value === 'object' && value !== null ? value : undefined });
    return true;
  }

  function visit(node: Node): void {
    if (node.type === 'ImportDeclaration' || (node.type === 'VariableDeclarator' && entryOf(node.init))) {
      const [local, entry] =
        node.type === 'ImportDeclaration'
          ? [node.specifiers[0]?.local, entryOf(node.source)]
          : [node.id, entryOf(node.init)];
      if (entry && local?.type === 'Identifier') imported.set(local.name, { entry, used: false });
      return;
    }
    if (
      node.type === 'CallExpression' &&
      node.callee.type !== 'MemberExpression' &&
      use(node.callee, optionsIn(node.arguments))
    )
      return;
    if (
      node.type === 'ArrayExpression' &&
      node.elements.length === 2 &&
      node.elements[1]?.type === 'ObjectExpression'
    ) {
      if (use(node.elements[0], node.elements[1])) return;
    }
    if (node.type === 'ObjectExpression') {
      // As the Nest CLI and ts-jest list a transformer.
      const field = (name: string) => propertiesOf(node).find(([key]) => key === name)?.[1];
      if (use(field('name') ?? field('path'), field('options'))) return;
    }
    if ((node.type === 'Literal' || node.type === 'Identifier') && use(node, undefined)) return;
    forEachChild(node, visit, undefined);
  }

  visit(program);
  return [...uses, ...[...imported.values()].filter(({ used }) => !used)];
}

/** The transformer may be given a program first. */
function optionsIn(args: Node[]): Node | undefined {
  return args.length === 1 && args[0].type === 'Identifier' && args[0].name === 'program' ? undefined : args.at(-1);
}

function propertiesOf(node: Node & { type: 'ObjectExpression' }): [string | undefined, Node][] {
  return node.properties.map((property) => {
    if (property.type !== 'Property' || property.computed) return [undefined, property];
    return [property.key.type === 'Identifier' ? property.key.name : stringValue(property.key), property.value];
  });
}

function literalOf(given: Node | null): unknown {
  const node = given && unwrap(given);
  if (node?.type === 'ArrayExpression') {
    const items = node.elements.map(literalOf);
    return items.includes(UNKNOWN) ? UNKNOWN : items;
  }
  if (node?.type === 'ObjectExpression') {
    const entries = propertiesOf(node).map(([key, value]) => [key, key === undefined ? UNKNOWN : literalOf(value)]);
    return entries.some(([, value]) => value === UNKNOWN) ? UNKNOWN : Object.fromEntries(entries);
  }
  return node?.type === 'Literal' ? node.value : (stringValue(node ?? undefined) ?? UNKNOWN);
}
