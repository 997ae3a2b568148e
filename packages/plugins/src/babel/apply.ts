/** Applies a plan to Babel's tree. */
import type { Plan } from '@kronicler/transform';
import type { Target, TreeEdit } from '../tree/edit.ts';
import { fileEdits } from '../tree/file-edits.ts';
import { block, build } from './build.ts';
import type { BabelNode, BabelTypes } from './node.ts';

interface Match {
  node: BabelNode;
  edits: TreeEdit[];
  parent: BabelNode;
  field: string;
}

/**
 * Returns false, having changed nothing, if the tree is not that of the planned text. `offset` is the position that
 * the tree gives to the start of the text.
 */
export function applyPlan(program: BabelNode, plan: Plan, types: BabelTypes, offset: number): boolean {
  const { header, footer, pending } = fileEdits(plan);
  const matches: Match[] = [];

  function find(node: BabelNode, parent: BabelNode, field: string): void {
    // Other nodes may start after their decorators.
    const isBounded = node.type.endsWith('Statement') || node.type.endsWith('Annotation');
    if (isBounded && node.start != null && !pending.fallsWithin(node.start - offset, (node.end ?? 0) - offset)) return;
    for (const key of types.VISITOR_KEYS[node.type] ?? []) {
      const value = node[key];
      if (Array.isArray(value)) {
        for (const child of value) if (child) find(child, node, key);
      } else if (value) {
        find(value, node, key);
      }
    }
    if (node.start == null || node.end == null || !pending.endsAt(node.end - offset)) return;
    const edits = pending.claim(targetsOf(node, types), node.start - offset, node.end - offset);
    if (edits.length > 0) matches.push({ node, edits, parent, field });
  }

  for (const statement of program.body) find(statement, program, 'body');
  if (!pending.allClaimed) return false;

  for (const { node, edits, parent, field } of matches) {
    let result = [node];
    for (const edit of edits) result = applyEdit(edit, node, result, types, offset);
    if (result.length === 1 && result[0] === node) continue;
    if (Array.isArray(parent[field])) parent[field].splice(parent[field].indexOf(node), 1, ...result);
    else parent[field] = result.length === 1 ? result[0] : block(result);
    // Babel takes even an empty list for a sign of decorators.
    if (parent.decorators?.length === 0) parent.decorators = null;
  }

  const added = build(header);
  // A licence or a pragma stays at the top of the file, and a bundler's annotation with its statement.
  const [first] = program.body;
  const banner = first?.leadingComments?.filter(({ end }: BabelNode) => (end ?? 0) - offset <= plan.statements.start);
  if (added.length > 0 && banner?.length > 0) {
    added[0].leadingComments = banner;
    first.leadingComments = first.leadingComments.slice(banner.length);
  }
  program.body = [...added, ...program.body, ...build(footer)];
  return true;
}

function targetsOf(node: BabelNode, types: BabelTypes): Target[] {
  switch (node.type) {
    case 'AwaitExpression':
    case 'YieldExpression':
      return ['suspension'];
    case 'Decorator':
      return ['decorator'];
    case 'ImportSpecifier':
      return ['specifier'];
    case 'FunctionDeclaration':
      return ['function', 'statement'];
    default:
      return types.isFunction(node) ? ['function'] : types.isStatement(node) ? ['statement'] : [];
  }
}

/** `current` is what stands in the node's place after the edits so far. Returns what stands there after this one. */
function applyEdit(
  edit: TreeEdit,
  node: BabelNode,
  current: BabelNode[],
  types: BabelTypes,
  offset: number,
): BabelNode[] {
  const inPlace = (nodes: BabelNode[]): BabelNode[] => {
    nodes[0].loc = node.loc;
    types.inheritsComments(nodes[0], node);
    types.removeComments(node);
    return nodes;
  };

  switch (edit.action) {
    case 'content': {
      const holder = edit.target === 'function' ? node.body : node;
      if (holder.type === 'BlockStatement') {
        const statements: BabelNode[] = holder.body;
        const kept = statements.findLastIndex(({ end }) => end != null && end - offset <= (edit.from ?? 0)) + 1;
        holder.body = [...statements.slice(0, kept), ...build(edit.template, statements.slice(kept))];
      } else {
        Object.assign(node, { body: { ...block(build(edit.template, [holder])), loc: holder.loc }, expression: false });
      }
      return current;
    }
    case 'wrap':
      return build(edit.template, current);
    case 'operand': {
      const field = node.type === 'ForOfStatement' ? 'right' : 'argument';
      [node[field]] = build(edit.template, [node[field]]);
      return current;
    }
    case 'replace':
      return inPlace(build(edit.template, [node.argument]));
    case 'hoist':
      return build(edit.template, [{ ...node, type: 'FunctionExpression', id: null }]);
    case 'resources':
      return inPlace(
        edit.templates.flatMap((template, index) => [
          { type: 'VariableDeclaration', kind: 'const', declarations: [node.declarations[index]] },
          ...build(template),
        ]),
      );
    case 'loop-constant':
      node.left.kind = 'const';
      return current;
    case 'remove':
      // The file stays a module.
      return node.type === 'ImportDeclaration' ? inPlace([{ type: 'ExportNamedDeclaration', specifiers: [] }]) : [];
  }
}
