/** One walk over a function's own code, which finds where it returns and suspends. */
import type { BlockStatement, ForOfStatement, Node, TryStatement, VariableDeclaration } from 'oxc-parser';
import type { HookCall, Operand, Resource, Span, Step, Suspension } from '../plan.ts';
import { hookName } from './names.ts';
import { iteratedAwait, leadingAwait, quotedChild, subjectOf } from './quoting.ts';
import type { SourceFile } from './source-file.ts';
import {
  type AnyFunction,
  boundNames,
  forEachChild,
  isClass,
  isFunction,
  isIdentifier,
  spanOf,
  unwrap,
} from './syntax.ts';

export interface Survey {
  steps: Step[];
  awaits: boolean;
  /** The names declared by `var`. */
  variables: Set<string>;
  /** Every function declaration, at the top of the body or in a nested block. */
  declaredFunctions: string[];
  callsEval: boolean;
  hooks: HookCall[];
}

export function operandOf(node: Node): Operand {
  return { start: node.start, end: node.end, anonymous: givesAnonymous(node) };
}

function givesAnonymous(node: Node | null): boolean {
  const inner = node && unwrap(node);
  switch (inner?.type) {
    case undefined:
      return false;
    case 'ConditionalExpression':
      return givesAnonymous(inner.consequent) || givesAnonymous(inner.alternate);
    case 'LogicalExpression':
      return givesAnonymous(inner.right) || givesAnonymous(inner.left);
    case 'SequenceExpression':
      return inner.expressions.some(givesAnonymous);
    case 'ArrayExpression':
      return inner.elements.some(givesAnonymous);
    default:
      return inner !== null && (isFunction(inner) || isClass(inner)) && !inner.id;
  }
}

export function surveyBody(fn: AnyFunction, body: Node, source: SourceFile): Survey {
  const steps: Step[] = [];
  const survey: Survey = {
    steps,
    awaits: false,
    variables: new Set(),
    declaredFunctions: [],
    callsEval: false,
    hooks: [],
  };
  /** Where the labels of a labelled statement start. */
  const labelStarts = new Map<Node, number>();
  const loopHeads = new Set<Node>();
  /** Whether the scope of an `await using` declaration has more than one such resource. */
  const sharing = new Map<Node, boolean>();
  /** The awaits whose RESUME comes with their statement or loop. */
  const resumedLater = new Set<Node>();
  let quoted = false;
  let constructed: Node | undefined;
  let returnCount = 0;
  let slots = 0;

  function withLabels(node: Node): Span {
    return { start: labelStarts.get(node) ?? node.start, end: node.end };
  }

  function suspension(node: Node, statement: Node | undefined): Suspension {
    return {
      start: node.start,
      end: node.end,
      startsStatement: statement?.type === 'ExpressionStatement' && statement.start === node.start,
      endsStatement: statement?.end === node.end,
      quoted,
      constructed: node === constructed,
    };
  }

  function resourcesOf(declaration: VariableDeclaration): Resource[] {
    return declaration.declarations.map((declarator, index, all) => ({
      ...spanOf(declarator),
      name: boundNames(declarator.id)[0],
      slot: slots++,
      comma: index < all.length - 1 ? source.nextToken(declarator.end) : undefined,
    }));
  }

  function noteBlock(block: BlockStatement): void {
    const declarations = block.body.filter(isAwaitUsing);
    if (declarations.length === 0) return;
    if (block !== body) steps.push({ kind: 'resource-block', ...spanOf(block) });
    const shared = declarations.length > 1 || declarations[0].declarations.length > 1;
    for (const declaration of declarations) sharing.set(declaration, shared);
  }

  function noteForOf(loop: ForOfStatement): void {
    loopHeads.add(loop.left);
    const awaited = leadingAwait(loop.right);
    if (loop.await || awaited) steps.push({ kind: 'resuming-loop', ...withLabels(loop), body: spanOf(loop.body) });
    if (loop.await) {
      survey.awaits = true;
      steps.push({
        kind: 'for-await',
        ...spanOf(loop),
        operand: operandOf(loop.right),
        subject: subjectOf(loop.right),
      });
    } else if (awaited) resumedLater.add(awaited);
    if (isAwaitUsing(loop.left)) {
      steps.push({
        kind: 'loop-resource',
        ...spanOf(loop.left),
        resource: resourcesOf(loop.left)[0],
        body: spanOf(loop.body),
      });
    }
  }

  function noteDestructuring(statement: Node): void {
    const awaited = fn.async ? iteratedAwait(statement) : undefined;
    if (!awaited) return;
    resumedLater.add(awaited);
    const needsBlock = statement.type !== 'VariableDeclaration' || statement.kind === 'var';
    steps.push({ kind: 'resume-after', ...spanOf(statement), needsBlock });
  }

  /** Only a function that suspends needs to know what is quoted. */
  function visitChildren(node: Node, statement: Node | undefined): void {
    if (!fn.async && !fn.generator) {
      forEachChild(node, visit, statement);
      return;
    }
    const outer = quoted;
    forEachChild(
      node,
      (child) => {
        quoted = quotedChild(node, child) ?? outer;
        visit(child, statement);
      },
      undefined,
    );
    quoted = outer;
  }

  function visitTry({ block, handler, finalizer }: TryStatement): void {
    visit(block, undefined);
    if (handler) {
      if (fn.async) steps.push({ kind: 'resume', ...spanOf(handler.body) });
      visit(handler, undefined);
    }
    if (!finalizer) return;
    if (fn.async) steps.push({ kind: 'resume', ...spanOf(finalizer) });
    const [firstStep, returnsBefore] = [steps.length, returnCount];
    visit(finalizer, undefined);
    if (returnCount > returnsBefore)
      steps.splice(firstStep, 0, { kind: 'keep-result', ...spanOf(finalizer), slot: slots++ });
  }

  /** `statement` is the nearest one that a semicolon would end. */
  function visit(node: Node, statement: Node | undefined): void {
    switch (node.type) {
      case 'Identifier':
      case 'Literal':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
      case 'StaticBlock':
        return;
      case 'FunctionDeclaration':
        survey.declaredFunctions.push(...boundNames(node));
        return;
      case 'PropertyDefinition':
      case 'AccessorProperty':
        // The key and the decorators run in this function; the value does not.
        for (const child of [...node.decorators, node.key]) visit(child, undefined);
        return;
      case 'TryStatement':
        visitTry(node);
        return;
      case 'ReturnStatement':
        returnCount++;
        steps.push({ kind: 'return', ...spanOf(node), operand: node.argument ? operandOf(node.argument) : undefined });
        forEachChild(node, visit, undefined);
        return;
      case 'ExpressionStatement':
      case 'ThrowStatement':
        noteDestructuring(node);
        forEachChild(node, visit, node);
        return;
      case 'VariableDeclaration': {
        if (node.kind === 'var') for (const name of boundNames(node)) survey.variables.add(name);
        survey.awaits ||= isAwaitUsing(node);
        const shared = sharing.get(node);
        if (shared !== undefined)
          steps.push({ kind: 'resources', ...spanOf(node), resources: resourcesOf(node), shared });
        if (!loopHeads.has(node)) noteDestructuring(node);
        forEachChild(node, visit, loopHeads.has(node) ? undefined : node);
        return;
      }
      case 'AwaitExpression':
        survey.awaits = true;
        steps.push({
          kind: resumedLater.has(node) ? 'wait' : 'await',
          ...suspension(node, statement),
          operand: operandOf(node.argument),
        });
        break;
      case 'YieldExpression': {
        const operand = node.argument ? operandOf(node.argument) : undefined;
        const where = suspension(node, statement);
        steps.push(
          node.delegate && operand ? { kind: 'yield*', ...where, operand } : { kind: 'yield', ...where, operand },
        );
        break;
      }
      case 'BlockStatement':
        if (fn.async) noteBlock(node);
        break;
      case 'LabeledStatement':
        labelStarts.set(node.body, labelStarts.get(node) ?? node.start);
        break;
      case 'ForOfStatement':
        noteForOf(node);
        break;
      case 'ForInStatement':
        loopHeads.add(node.left);
        break;
      case 'ForStatement':
        if (node.init) loopHeads.add(node.init);
        if (node.init && isAwaitUsing(node.init)) steps.push({ kind: 'leave', ...withLabels(node) });
        break;
      case 'SwitchStatement':
        if (node.cases.some(({ consequent }) => consequent.some(isAwaitUsing)))
          steps.push({ kind: 'leave', ...withLabels(node) });
        break;
      case 'NewExpression':
        constructed = unwrap(node.callee);
        break;
      case 'CallExpression': {
        survey.callsEval ||= isIdentifier(unwrap(node.callee), 'eval');
        const callee = hookName(node.callee);
        if (callee)
          survey.hooks.push({ callee, span: spanOf(statement?.type === 'VariableDeclaration' ? statement : node) });
        break;
      }
    }
    // Of two suspensions that end a statement, only the outer may add its semicolon.
    visitChildren(node, node.type === 'AwaitExpression' || node.type === 'YieldExpression' ? undefined : statement);
  }

  visit(body, undefined);
  return survey;
}

function isAwaitUsing(node: Node): node is VariableDeclaration {
  return node.type === 'VariableDeclaration' && node.kind === 'await using';
}
