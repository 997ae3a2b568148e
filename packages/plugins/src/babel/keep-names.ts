/**
 * At ES5, Babel renames what a block declares if the name is in use outside it. A function's own declarations are in
 * our `try` block now, so those that clash are made `var` here, as Babel would have made them at the top of the body.
 */
import type { BabelFile, BabelNode, BabelTypes } from './node.ts';

interface BabelScope {
  parent: BabelScope;
  block: BabelNode;
  bindings: Record<string, { constant: boolean } | undefined>;
  getFunctionParent(): BabelScope;
  hasBinding(name: string, options: { noUids: true }): boolean;
  hasGlobal(name: string): boolean;
  crawl(): void;
}

export interface BlockPath {
  node: BabelNode;
  scope: BabelScope;
}

/** The blocks that hold what was the top level of a function's body. */
export const movedBodies: WeakSet<BabelNode> = new WeakSet();

export function keepNames({ node: block, scope }: BlockPath, file: BabelFile, types: BabelTypes): void {
  if (!movedBodies.delete(block) || !file.opts.plugins.some(({ key }) => key === 'transform-block-scoping')) return;
  const holder = scope.getFunctionParent();
  const isConstant = (name: string): boolean => scope.bindings[name]?.constant ?? true;
  // A name that a default value uses has to change.
  const clashes = (name: string): boolean =>
    (scope.parent.hasBinding(name, { noUids: true }) || scope.parent.hasGlobal(name)) &&
    !mentions(holder.block, name, block);

  const hoisted: BabelNode[] = [];
  let isChanged = false;
  const statements = (block.body as BabelNode[]).flatMap((statement) => {
    const { type, id, kind } = statement;
    if (type === 'FunctionDeclaration' && clashes(id.name)) {
      // A name of its own would hide an assignment to the variable from the function's code.
      hoisted.push(declare(id, { ...statement, type: 'FunctionExpression', id: isConstant(id.name) ? id : null }));
      return [];
    }
    if (type === 'ClassDeclaration' && !statement.declare && !statement.decorators?.length && clashes(id.name)) {
      isChanged = true;
      return [declare(id, { ...statement, type: 'ClassExpression' })];
    }
    const names = kind === 'let' || kind === 'const' ? Object.keys(types.getBindingIdentifiers(statement)) : [];
    // An assignment to a constant must still throw.
    if (
      names.some(clashes) &&
      names.every((name) => (kind === 'let' || isConstant(name)) && !mentions(holder.block, name, block))
    ) {
      statement.kind = 'var';
      isChanged = true;
    }
    return [statement];
  });
  if (!isChanged && hoisted.length === 0) return;
  block.body = [...hoisted, ...statements];
  scope.crawl();
  holder.crawl();
}

/** Whether the function uses the name outside `block`. Its own name does not count. */
function mentions(node: BabelNode | null | undefined, name: string, block: BabelNode): boolean {
  if (!node || node === block) return false;
  if (node.type === 'Identifier') return node.name === name;
  if (node.type === 'MemberExpression' && !node.computed) return mentions(node.object, name, block);
  return Object.entries(node).some(
    ([key, value]) =>
      key !== 'id' && key !== 'key' && [value].flat().some((child) => child?.type && mentions(child, name, block)),
  );
}

function declare({ name }: BabelNode, init: BabelNode): BabelNode {
  const declarations = [{ type: 'VariableDeclarator', id: { type: 'Identifier', name }, init }];
  return { type: 'VariableDeclaration', kind: 'var', declarations };
}
