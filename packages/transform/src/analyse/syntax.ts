/** Small questions about oxc's syntax tree. */
import {
  type ArrowFunctionExpression,
  type Class,
  type Function as FunctionNode,
  type Node,
  visitorKeys,
} from 'oxc-parser';
import type { Span } from '../plan.ts';

export type AnyFunction = FunctionNode | ArrowFunctionExpression;

const TYPE_KEYS = /^(typeAnnotation|typeParameters|typeArguments|superTypeArguments|returnType|implements)$/;
const CODE_KEYS = new Map(
  Object.entries(visitorKeys).map(([type, keys]) => [type, keys.filter((key) => !TYPE_KEYS.test(key))]),
);
CODE_KEYS.set('TSInterfaceDeclaration', []);

/** Visits the children that can hold code, in source order. */
export function forEachChild<Context>(
  node: Node,
  visit: (child: Node, context: Context) => void,
  context: Context,
): void {
  for (const key of CODE_KEYS.get(node.type) ?? []) {
    const value = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key];
    if (Array.isArray(value)) {
      for (const child of value) if (child) visit(child, context);
    } else if (value) {
      visit(value, context);
    }
  }
}

/** Whether the node, or any code inside it, passes the test. */
export function holds(node: Node, test: (node: Node) => boolean): boolean {
  let found = false;
  const search = (child: Node): void => {
    found ||= test(child);
    if (!found) forEachChild(child, search, undefined);
  };
  search(node);
  return found;
}

/** The expression inside any parentheses and type assertions. */
export function unwrap(node: Node): Node {
  switch (node.type) {
    case 'ParenthesizedExpression':
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
    case 'TSInstantiationExpression':
    case 'ChainExpression':
      return unwrap(node.expression);
    default:
      return node;
  }
}

export function isFunction(node: Node): node is AnyFunction {
  const { type } = node;
  return type === 'ArrowFunctionExpression' || type === 'FunctionExpression' || type === 'FunctionDeclaration';
}

export function isClass(node: Node): node is Class {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

export function isIdentifier(node: Node, name: string): boolean {
  return node.type === 'Identifier' && node.name === name;
}

/** The text of a string literal, or of a template with no substitutions. */
export function stringValue(node: Node | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  if (node?.type !== 'TemplateLiteral' || node.expressions.length > 0) return undefined;
  return node.quasis[0].value.cooked ?? undefined;
}

export function directiveOf(node: Node): string | undefined {
  return node.type === 'ExpressionStatement' && 'directive' in node ? (node.directive ?? undefined) : undefined;
}

/** The directives that a file or a function's body begins with. */
export function directivesOf(statements: Node[]): string[] {
  const directives: string[] = [];
  for (const statement of statements) {
    const directive = directiveOf(statement);
    if (directive === undefined) break;
    directives.push(directive);
  }
  return directives;
}

/** Where a statement starts. In `@decorator export class`, oxc starts it after the decorator. */
export function startOf(node: Node): number {
  const declaration = 'declaration' in node ? node.declaration : node;
  const first = declaration && isClass(declaration) ? declaration.decorators[0] : undefined;
  return Math.min(node.start, first?.start ?? node.start);
}

export function spanOf({ start, end }: Span): Span {
  return { start, end };
}

/** The names that a declaration or a binding pattern declares. */
export function boundNames(node: Node | null): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'VariableDeclaration':
      return node.declarations.flatMap((declarator) => boundNames(declarator.id));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
    case 'TSImportEqualsDeclaration':
      return boundNames(node.id);
    case 'ImportDeclaration':
      return node.specifiers.map((specifier) => specifier.local.name);
    case 'ExportNamedDeclaration':
      return boundNames(node.declaration);
    case 'ObjectPattern':
      return node.properties.flatMap(boundNames);
    case 'ArrayPattern':
      return node.elements.flatMap(boundNames);
    case 'Property':
      return boundNames(node.value);
    case 'AssignmentPattern':
      return boundNames(node.left);
    case 'RestElement':
      return boundNames(node.argument);
    case 'TSParameterProperty':
      return boundNames(node.parameter);
    default:
      return [];
  }
}
