/** Applies a plan's edits to TypeScript's tree. The user's nodes stay linked to the parsed ones, which have the types. */
import type * as TS from 'typescript';
import type { PendingEdits, Target, TreeEdit } from '../tree/edit.ts';
import type { Builder } from './build.ts';
import type { Compiler } from './compiler.ts';

/** tsc copes with sums of thousands of terms, but a visitor overflows the stack at about twice this depth. */
const MAX_DEPTH = 700;

/** Returns the file's statements, or why it cannot be edited. */
export function applyEdits(
  file: TS.SourceFile,
  pending: PendingEdits,
  { ts, build, context }: { ts: Compiler; build: Builder; context: TS.TransformationContext },
): readonly TS.Statement[] | 'too-deep' | 'other-tree' {
  const { factory: f, SyntaxKind: Kind } = ts;
  let depth = 0;
  let isTooDeep = false;

  function visit(given: TS.Node): TS.VisitResult<TS.Node | undefined> {
    // A node that an earlier transformer made has no position, but may hold the user's.
    const isPlaced = given.pos >= 0;
    if (isPlaced && !pending.fallsWithin(given.pos, given.end)) return given;
    isTooDeep ||= depth === MAX_DEPTH;
    if (isTooDeep) return given;
    depth++;
    const node = ts.visitEachChild(given, visit, context);
    depth--;
    if (isTooDeep) return given;
    if (!isPlaced || !pending.endsAt(node.end)) return node;
    const targets = targetsOf(node);
    if (targets.length === 0) return node;
    let result = [node];
    for (const edit of pending.claim(targets, given.getStart(file), node.end)) result = applyEdit(edit, result);
    // Where only one statement can stand, the visitor puts several in a block.
    return result.length > 1 ? result : result[0];
  }

  function targetsOf(node: TS.Node): Target[] {
    switch (node.kind) {
      case Kind.AwaitExpression:
      case Kind.YieldExpression:
        return ['suspension'];
      case Kind.Decorator:
        return ['decorator'];
      case Kind.ImportDeclaration:
      case Kind.Block:
        return ['statement'];
      case Kind.FunctionDeclaration:
        return ['function', 'statement'];
      default:
        return ts.isFunctionLike(node) ? ['function'] : ts.isStatement(node) ? ['statement'] : [];
    }
  }

  function withChild(node: TS.Node, child: TS.Node | undefined, replacement: TS.Node): TS.Node {
    return ts.visitEachChild(node, (each) => (each === child ? replacement : each), context);
  }

  /** Takes over the comments and the source position of `node`. */
  function inPlace<T extends TS.Node>(nodes: T[], node: TS.Node): T[] {
    ts.setTextRange(nodes[0], node);
    return nodes;
  }

  function fill(block: TS.Block, edit: TreeEdit & { action: 'content' }): TS.Block {
    const kept = block.statements.findLastIndex(({ end }) => end >= 0 && end <= (edit.from ?? 0)) + 1;
    const content = build.statements(edit.template, { statements: block.statements.slice(kept), from: block });
    const statements = f.createNodeArray([...block.statements.slice(0, kept), ...content]);
    return f.updateBlock(block, ts.setTextRange(statements, block.statements));
  }

  function applyEdit(edit: TreeEdit, current: TS.Node[]): TS.Node[] {
    const [node] = current;
    switch (edit.action) {
      case 'content': {
        if (ts.isBlock(node)) return [fill(node, edit)];
        const body = (node as TS.FunctionLikeDeclaration).body as TS.ConciseBody;
        if (ts.isBlock(body)) return [withChild(node, body, fill(body, edit))];
        return [withChild(node, body, f.createBlock(build.statements(edit.template, { expression: body }), true))];
      }
      case 'wrap':
        if (edit.target === 'suspension')
          return [build.expression(edit.template, { expression: node as TS.Expression })];
        return build.statements(edit.template, { statements: current as TS.Statement[] });
      case 'operand': {
        const { expression } = node as TS.AwaitExpression;
        return [withChild(node, expression, build.expression(edit.template, { expression }))];
      }
      case 'replace': {
        const { expression } = node as TS.ReturnStatement;
        if (edit.target === 'suspension') return inPlace([build.expression(edit.template, { expression })], node);
        return inPlace(build.statements(edit.template, { expression }), node);
      }
      case 'hoist':
        return build.statements(edit.template, { expression: asExpression(node as TS.FunctionDeclaration) });
      case 'resources': {
        const { declarations } = (node as TS.VariableStatement).declarationList;
        const statements = edit.templates.flatMap((template, index) => [
          f.createVariableStatement(
            undefined,
            f.createVariableDeclarationList([declarations[index]], ts.NodeFlags.Const),
          ),
          ...build.statements(template),
        ]);
        return inPlace(statements, node);
      }
      case 'loop-constant': {
        const head = (node as TS.ForOfStatement).initializer as TS.VariableDeclarationList;
        return [withChild(node, head, f.createVariableDeclarationList(head.declarations, ts.NodeFlags.Const))];
      }
      case 'remove':
        return ts.isImportDeclaration(node) ? [f.createNotEmittedStatement(node)] : [];
    }
  }

  function asExpression(node: TS.FunctionDeclaration): TS.Expression {
    const { asteriskToken, typeParameters, parameters, type, body } = node;
    const modifiers = ts.getModifiers(node);
    const made = f.createFunctionExpression(
      modifiers,
      asteriskToken,
      undefined,
      typeParameters,
      parameters,
      type,
      body as TS.Block,
    );
    return ts.setTextRange(ts.setOriginalNode(made, node), node);
  }

  const { statements } = ts.visitEachChild(file, visit, context);
  if (isTooDeep) return 'too-deep';
  return pending.allClaimed ? statements : 'other-tree';
}
