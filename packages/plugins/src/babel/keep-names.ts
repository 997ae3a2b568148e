/**
 * At ES5, Babel renames what a block declares if the name is in use outside it. A function's own declarations are in
 * our `try` block now, so the functions and classes among them are given their names in a way that outlasts that.
 */
import type { BabelNode } from './node.ts';

interface BabelScope {
  parent: BabelScope;
  bindings: Record<string, { constant: boolean } | undefined>;
  hasBinding(name: string, options: { noUids: true }): boolean;
  hasGlobal(name: string): boolean;
  crawl(): void;
}

/** The blocks that hold what was the top level of a function's body. */
export const movedBodies: WeakSet<BabelNode> = new WeakSet();

export function keepNames({ node: block, scope }: { node: BabelNode; scope: BabelScope }): void {
  if (!movedBodies.delete(block)) return;
  const clashes = (id: BabelNode): boolean =>
    id.type === 'Identifier' && (scope.parent.hasBinding(id.name, { noUids: true }) || scope.parent.hasGlobal(id.name));
  const hoisted: BabelNode[] = [];
  const statements: BabelNode[] = [];
  let isChanged = false;
  for (const statement of block.body as BabelNode[]) {
    const { type, id } = statement;
    if (type === 'FunctionDeclaration' && clashes(id)) {
      // A name of its own would hide an assignment to the variable from the function's code.
      const value = { ...statement, type: 'FunctionExpression' };
      hoisted.push(declare(id, scope.bindings[id.name]?.constant ? value : named(id, { ...value, id: null })));
      continue;
    }
    const isPlainClass = type === 'ClassDeclaration' && !statement.declare && !statement.decorators?.length;
    if (isPlainClass && clashes(id)) {
      statements.push(declare(id, { ...statement, type: 'ClassExpression' }));
      isChanged = true;
      continue;
    }
    for (const declarator of type === 'VariableDeclaration' && statement.kind !== 'var' ? statement.declarations : []) {
      if (!isAnonymous(declarator.init) || !clashes(declarator.id)) continue;
      declarator.init = named(declarator.id, declarator.init);
      isChanged = true;
    }
    statements.push(statement);
  }
  if (!isChanged && hoisted.length === 0) return;
  block.body = [...hoisted, ...statements];
  scope.crawl();
}

function isAnonymous(node: BabelNode | null): boolean {
  return node !== null && /^(ArrowFunction|Function|Class)Expression$/.test(node.type) && !node.id;
}

const identifier = ({ name }: BabelNode): BabelNode => ({ type: 'Identifier', name });

function declare(id: BabelNode, init: BabelNode): BabelNode {
  const declarations = [{ type: 'VariableDeclarator', id: identifier(id), init }];
  return { type: 'VariableDeclaration', kind: 'let', declarations };
}

/** `{ name: value }.name` */
function named(id: BabelNode, value: BabelNode): BabelNode {
  const property = { type: 'ObjectProperty', key: identifier(id), value, computed: false, shorthand: false };
  const object = { type: 'ObjectExpression', properties: [property] };
  return { type: 'MemberExpression', object, property: identifier(id), computed: false };
}
