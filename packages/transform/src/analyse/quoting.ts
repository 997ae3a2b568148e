/** Which code V8 quotes in the message of a `TypeError`, and how. A probe there would show. */

import type { Node } from 'oxc-parser';
import { holds, unwrap } from './syntax.ts';
import { INTERMEDIATE_VALUE, MAX_SUBJECT_CHARS } from './tables.ts';

/** Whether a message may quote the child, or `undefined` if that is so whenever it quotes the parent. */
export function quotedChild(parent: Node, child: Node): boolean | undefined {
  switch (parent.type) {
    case 'CallExpression':
    case 'NewExpression':
      return child === parent.callee;
    case 'TaggedTemplateExpression':
      return child === parent.tag;
    case 'SpreadElement':
      return true;
    case 'VariableDeclarator':
      return isPattern(parent.id);
    case 'AssignmentExpression':
    case 'AssignmentPattern':
      return isPattern(parent.left);
    case 'ForOfStatement':
      return !parent.await && child === parent.right && unwrap(child).type === 'MemberExpression';
    case 'AwaitExpression':
    case 'YieldExpression':
    case 'ObjectExpression':
      return false;
    default:
      return undefined;
  }
}

function isPattern(node: Node): boolean {
  return node.type === 'ObjectPattern' || node.type === 'ArrayPattern';
}

/** The `await` of `await x` or `(await x) ?? []`, if nothing is called between it and the use of its value. */
export function leadingAwait(value: Node): Node | undefined {
  const inner = unwrap(value);
  if (inner.type === 'LogicalExpression' && !calls(inner.right)) return leadingAwait(inner.left);
  return inner.type === 'AwaitExpression' ? inner : undefined;
}

/** The `await` of a statement that ends in `[a, b] = await x`, if the pattern calls nothing. */
export function iteratedAwait(statement: Node): Node | undefined {
  const last = statement.type === 'VariableDeclaration' ? statement.declarations.at(-1) : undefined;
  const assignment = statement.type === 'ExpressionStatement' ? unwrap(statement.expression) : undefined;
  const [pattern, value] =
    assignment?.type === 'AssignmentExpression' ? [assignment.left, assignment.right] : [last?.id, last?.init];
  return pattern?.type === 'ArrayPattern' && value && !calls(pattern) ? leadingAwait(value) : undefined;
}

function calls(node: Node): boolean {
  return holds(node, ({ type }) => /^(Call|New|Await|Yield)Expression$/.test(type));
}

/** What stands before " is not async iterable". */
export function subjectOf(operand: Node): string {
  const { type } = unwrap(operand);
  const text = quote(operand);
  const subject = text.length > MAX_SUBJECT_CHARS ? INTERMEDIATE_VALUE : text;
  return type === 'CallExpression' || type === 'NewExpression'
    ? `${subject} is not a function or its return value`
    : subject;
}

function quote(node: Node): string {
  const inner = unwrap(node);
  switch (inner.type) {
    case 'Identifier':
      return inner.name;
    case 'PrivateIdentifier':
      return `#${inner.name}`;
    case 'ThisExpression':
      return 'this';
    case 'CallExpression':
      return `${quote(inner.callee)}(...)`;
    case 'MemberExpression': {
      const { property } = inner;
      if (property.type === 'Literal' && typeof property.value === 'string')
        return `${quote(inner.object)}.${property.value}`;
      return quote(inner.object) + (inner.computed ? `[${quote(property)}]` : `.${quote(property)}`);
    }
    case 'Literal':
      return typeof inner.value === 'number' ? String(inner.value) : INTERMEDIATE_VALUE;
    case 'ObjectExpression':
      return `{${INTERMEDIATE_VALUE.repeat(inner.properties.length)}}`;
    default:
      return INTERMEDIATE_VALUE;
  }
}
