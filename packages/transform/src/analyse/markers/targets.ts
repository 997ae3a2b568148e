import type { Node } from 'oxc-parser';
import { isClass, isFunction, unwrap } from '../syntax.ts';

/** The functions and classes that a marker in front of `node` speaks of. */
export function markerTargets(node: Node | null): Node[] {
  if (!node) return [];
  const inner = unwrap(node);
  if (isFunction(inner) || isClass(inner)) return [inner];
  switch (inner.type) {
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return markerTargets(inner.declaration);
    case 'VariableDeclaration':
      return markerTargets(inner.declarations[0]);
    case 'VariableDeclarator':
      return markerTargets(inner.init);
    case 'ExpressionStatement':
    case 'TSExportAssignment':
      return markerTargets(inner.expression);
    case 'AssignmentExpression':
    case 'AssignmentPattern':
      return markerTargets(inner.right);
    case 'Property':
    case 'MethodDefinition':
    case 'PropertyDefinition':
    case 'AccessorProperty':
      return markerTargets(inner.value);
    case 'ReturnStatement':
    case 'AwaitExpression':
    case 'UnaryExpression':
      return markerTargets(inner.argument);
    case 'ConditionalExpression':
      return [...markerTargets(inner.consequent), ...markerTargets(inner.alternate)];
    case 'LogicalExpression':
      return [...markerTargets(inner.left), ...markerTargets(inner.right)];
    case 'CallExpression':
    case 'NewExpression':
      // The function that is called on the spot, or else the last one passed, as in `memo(() => {})`.
      if (isFunction(unwrap(inner.callee))) return [unwrap(inner.callee)];
      return inner.arguments.map(markerTargets).findLast((targets) => targets.length > 0) ?? [];
    default:
      return [];
  }
}

/** Whether `node` is a TypeScript overload signature, whose markers belong to the implementation after it. */
export function isOverload(node: Node | null): boolean {
  switch (node?.type) {
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return isOverload(node.declaration);
    case 'TSDeclareFunction':
      return !node.declare;
    case 'MethodDefinition':
      return !node.value.body && !node.optional;
    default:
      return false;
  }
}
