/** Builds Babel's nodes from a template. They have no location, so coverage tools do not count them. */
import type { Node } from 'oxc-parser';
import { type Template, unknownSyntax } from '../tree/template.ts';
import { movedBodies } from './keep-names.ts';
import type { BabelNode } from './node.ts';

export function build({ nodes, hole, renamed }: Template, filling: BabelNode[] = []): BabelNode[] {
  let holesFilled = 0;

  function list(items: Node[]): BabelNode[] {
    const built: BabelNode[] = [];
    for (const item of items) {
      const isHole =
        item.type === 'ExpressionStatement' && item.expression.type === 'Identifier' && item.expression.name === hole;
      if (isHole) for (const statement of filling) built.push(statement);
      else if (item.type !== 'EmptyStatement') built.push(one(item));
    }
    return built;
  }

  function one(node: Node): BabelNode {
    switch (node.type) {
      case 'Identifier':
        if (node.name === hole) {
          holesFilled++;
          return filling[0];
        }
        return {
          type: 'Identifier',
          name: renamed && Object.hasOwn(renamed, node.name) ? renamed[node.name] : node.name,
        };
      case 'ParenthesizedExpression':
        return one(node.expression);
      case 'ChainExpression':
        // Always one optional call. Babel prints the parentheses that end it round a sequence, wherever it stands.
        return {
          type: 'SequenceExpression',
          expressions: [{ ...one(node.expression), type: 'OptionalCallExpression' }],
        };
      case 'Literal':
        if (node.value === null) return { type: 'NullLiteral' };
        if (!LITERALS[typeof node.value]) throw unknownSyntax(node);
        return { type: LITERALS[typeof node.value], value: node.value };
      case 'Property': {
        const { computed, shorthand } = node;
        return { type: 'ObjectProperty', key: one(node.key), value: one(node.value), computed, shorthand };
      }
      case 'ExpressionStatement': {
        const before = holesFilled;
        const expression = one(node.expression);
        // Coverage counts an arrow's expression as a statement, which this now is.
        return { type: node.type, expression, loc: holesFilled > before ? filling[0].loc : undefined };
      }
      case 'BlockStatement': {
        const built = block(list(node.body));
        // Only a function's own template has a name to change.
        if (renamed && built.body.includes(filling[0])) movedBodies.add(built);
        return built;
      }
    }
    // In all else that is emitted, Babel's tree is the standard one.
    const built: BabelNode = { type: node.type };
    for (const field in node) {
      if (field === 'start' || field === 'end' || field === 'range') continue;
      const value = (node as BabelNode)[field];
      built[field] = Array.isArray(value) ? list(value) : value?.type ? one(value) : value;
    }
    return built;
  }

  return list(nodes);
}

const LITERALS: Record<string, string> = {
  string: 'StringLiteral',
  number: 'NumericLiteral',
  boolean: 'BooleanLiteral',
};

export function block(body: BabelNode[]): BabelNode {
  return { type: 'BlockStatement', body, directives: [] };
}
