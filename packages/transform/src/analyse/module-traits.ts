/** What kind of file this is: a module, CommonJS, a classic script, or one that has probes already. */

import type { ConditionalExpression, Node, Program } from 'oxc-parser';
import type { Link } from '../plan.ts';
import { boundNames, isIdentifier, stringValue } from './syntax.ts';
import { LOADER_NAMES } from './tables.ts';

export interface ModuleTraits {
  usesCommonJs: boolean;
  /** Asks `typeof module` or the like, as a file does that can also be a classic script. */
  testsForLoader: boolean;
  hasProbes: boolean;
}

/** The file's `$site` function, as a minifier leaves it. */
const SITE_FUNCTION = /\.exit\b[^"'`]{0,60}\.site\(\s*["'`]/;

export function noteModuleTrait(node: Node, traits: ModuleTraits, text: string): void {
  switch (node.type) {
    case 'MemberExpression':
      traits.usesCommonJs ||=
        isIdentifier(node.object, 'exports') ||
        (isIdentifier(node.object, 'module') && isIdentifier(node.property, 'exports'));
      break;
    case 'CallExpression':
      traits.usesCommonJs ||= isIdentifier(node.callee, 'require');
      break;
    case 'TSExternalModuleReference':
      traits.usesCommonJs = true;
      break;
    case 'UnaryExpression':
      traits.testsForLoader ||=
        node.operator === 'typeof' && node.argument.type === 'Identifier' && LOADER_NAMES.includes(node.argument.name);
      break;
    case 'ConditionalExpression': {
      const site = traits.hasProbes ? undefined : probedSite(node);
      if (site) traits.hasProbes = /^_*_kr\d*_/.test(site) || SITE_FUNCTION.test(text);
    }
  }
}

/** The `$0` of `typeof $0 == 'function' ? $0() : 0`. Its shape outlasts comment stripping and module conversion. */
function probedSite({ test, consequent, alternate }: ConditionalExpression): string | undefined {
  if (alternate.type !== 'Literal' || alternate.value !== 0 || test.type !== 'BinaryExpression') return undefined;
  if (consequent.type !== 'CallExpression' || consequent.callee.type !== 'Identifier') return undefined;
  const { name } = consequent.callee;
  const sides: Node[] = [test.left, test.right];
  const asksType = sides.some((side) => side.type === 'UnaryExpression' && isIdentifier(side.argument, name));
  return asksType && sides.some((side) => stringValue(side) === 'function') ? name : undefined;
}

/** An import is added only where it cannot turn a script or CommonJS into a module. */
export function chooseLink(program: Program, path: string, traits: ModuleTraits, isModule: () => boolean): Link {
  if (/\.m[jt]s$/.test(path) || program.body.some(isModuleStatement)) return 'import';
  const isCommonJs = traits.usesCommonJs || /\.c[jt]s$/.test(path);
  if (!isCommonJs && (program.sourceType === 'module' || isModule())) return 'import';
  const ownsRequire = program.body.some(
    (node) => !('declare' in node && node.declare) && boundNames(node).includes('require'),
  );
  return isCommonJs && !traits.testsForLoader && !ownsRequire ? 'require' : 'script';
}

/** Type-only statements do not count: they are erased, and may leave CommonJS behind. */
export function isModuleStatement(node: Node): boolean {
  switch (node.type) {
    case 'ImportDeclaration':
      return node.importKind !== 'type';
    case 'ExportNamedDeclaration':
    case 'ExportAllDeclaration':
      return node.exportKind !== 'type';
    default:
      return node.type === 'ExportDefaultDeclaration';
  }
}
