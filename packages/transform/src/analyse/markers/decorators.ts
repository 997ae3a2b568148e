import type { Decorator, ImportDeclaration, Node, Program } from 'oxc-parser';
import type { Removal } from '../../plan.ts';
import { pathOf, propertyName } from '../names.ts';
import type { SourceFile } from '../source-file.ts';
import { boundNames, isIdentifier, spanOf, stringValue, unwrap } from '../syntax.ts';
import { DECORATOR, PACKAGE } from '../tables.ts';
import { checkMarkerOptions, type Marker } from './options.ts';

/** How this file spells our decorator: `capture`, an alias of it, or `namespace.capture`. */
export function decoratorSpellings(program: Program): Set<string> {
  const spellings = new Set<string>();
  let taken = false;
  for (const statement of program.body) {
    if (statement.type === 'ImportDeclaration' && statement.source.value === PACKAGE) {
      for (const specifier of statement.specifiers) {
        if (specifier.type !== 'ImportSpecifier') spellings.add(`${specifier.local.name}.${DECORATOR}`);
        else if (propertyName(specifier.imported, false) === DECORATOR) spellings.add(specifier.local.name);
      }
    } else if (statement.type === 'VariableDeclaration') {
      for (const { id, init } of statement.declarations) {
        if (init && requiresPackage(init)) for (const spelling of requiredSpellings(id)) spellings.add(spelling);
      }
    }
    taken ||= !('declare' in statement && statement.declare) && boundNames(statement).includes(DECORATOR);
  }
  if (!taken) spellings.add(DECORATOR);
  return spellings;
}

function requiresPackage(expression: Node): boolean {
  const call = unwrap(expression);
  return (
    call.type === 'CallExpression' && isIdentifier(call.callee, 'require') && stringValue(call.arguments[0]) === PACKAGE
  );
}

function requiredSpellings(id: Node): string[] {
  if (id.type === 'Identifier') return [`${id.name}.${DECORATOR}`];
  if (id.type !== 'ObjectPattern') return [];
  return id.properties
    .filter((item) => item.type === 'Property' && isIdentifier(item.key, DECORATOR))
    .flatMap(boundNames);
}

/**
 * The marker that a decorator stands for, or `undefined` if it is not ours. One whose options are known only at run
 * time is `dynamic`: it is left in place, to wrap the method.
 */
export function readDecorator(
  decorator: Decorator,
  spellings: Set<string>,
  source: SourceFile,
): Marker | 'dynamic' | undefined {
  const expression = unwrap(decorator.expression);
  const isCall = expression.type === 'CallExpression';
  if (!spellings.has(pathOf(isCall ? expression.callee : expression)?.join('.') ?? '')) return undefined;
  const given = isCall && expression.arguments.length > 0 ? literalEntries(unwrap(expression.arguments[0])) : [];
  if (!given) return 'dynamic';
  const position = decorator.start;
  return { kind: 'capture', position, options: checkMarkerOptions(given, source, position), used: false };
}

function literalEntries(node: Node): [string, unknown][] | undefined {
  if (node.type !== 'ObjectExpression') return undefined;
  const entries: [string, unknown][] = [];
  for (const property of node.properties) {
    if (property.type !== 'Property' || property.computed) return undefined;
    const literal = unwrap(property.value);
    const value = literal.type === 'Literal' ? literal.value : stringValue(literal);
    if (value === undefined) return undefined;
    entries.push([propertyName(property.key, false), value]);
  }
  return entries;
}

/** Drops what only the removed decorators imported, so that the build does not pull in the whole package. */
export function importRemovals(program: Program, isUnused: (local: string) => boolean, source: SourceFile): Removal[] {
  return program.body
    .filter((node): node is ImportDeclaration => node.type === 'ImportDeclaration' && node.source.value === PACKAGE)
    .flatMap((declaration): Removal[] => {
      const unused = declaration.specifiers.filter(({ local }) => isUnused(local.name));
      if (unused.length === 0) return [];
      // The filler keeps the file a module.
      if (unused.length === declaration.specifiers.length)
        return [{ kind: 'import', ...spanOf(declaration), filler: 'export{};' }];
      return unused
        .filter((specifier) => specifier.type === 'ImportSpecifier')
        .map((specifier) => {
          const next = source.nextToken(specifier.end);
          return {
            kind: 'specifier',
            ...spanOf(specifier),
            filler: '',
            comma: source.text[next] === ',' ? next : undefined,
          };
        });
    });
}
