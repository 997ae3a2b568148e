import type { Node } from 'oxc-parser';
import type { Site } from '../plan.ts';
import type { FoundFunction } from './find-functions.ts';
import { findHoists, redeclaresParameter, shadowsDefault } from './hoists.ts';
import { pathOf } from './names.ts';
import type { SourceFile } from './source-file.ts';
import { operandOf, surveyBody } from './survey-body.ts';
import { boundNames, directiveOf, spanOf, unwrap } from './syntax.ts';
import { RUNES } from './tables.ts';

export type SiteBody = Omit<Site, 'name' | 'line' | 'flags'> & { awaits: boolean };

/** How to edit one function, or the reason why it must be left alone. */
export function planBody(found: FoundFunction, source: SourceFile, renamesInBlocks: boolean): SiteBody | string {
  const { node } = found;
  const { body } = node;
  if (!body) return 'it has no body';
  if (found.touchesWith) return 'a "with" statement could intercept its probes';
  const survey = surveyBody(node, body, source);
  const { awaits, hooks } = survey;
  if (body.type !== 'BlockStatement') {
    const span = spanOf(body);
    return {
      body: span,
      content: span,
      shape: 'concise',
      returnsFromBlock: false,
      isDerived: false,
      result: operandOf(body),
      hoists: [],
      steps: survey.steps,
      hooks,
      awaits,
    };
  }

  const statements: Node[] = body.body;
  const parameters = new Set(node.params.flatMap(boundNames));
  if (redeclaresParameter(statements, parameters)) return 'it declares a parameter again';
  if (shadowsDefault(statements, node.params, parameters)) return 'a default value uses a name that it declares again';
  if (statements.some(needsBodyLevel)) return 'Svelte needs one of its statements at the top level of the body';

  const superCall = superCallToLeave(found, statements);
  const start = (superCall ?? statements.findLast((item) => directiveOf(item) !== undefined))?.end ?? body.start + 1;
  const content = statements.filter((statement) => statement.start >= start);
  if (superCall && declaresNameIn(content, source.text.slice(body.start, start))) {
    return 'the code up to its super() call uses a name that is declared after it';
  }

  const steps = survey.steps.filter((step) => step.start >= start);
  const returns = steps.filter((step) => step.kind === 'return');
  const leavesEarly = returns.length > 0 || content.some(isUsing);
  const labelled = leavesEarly && !(node.async && node.generator) && !initialisesAfterSuper(found, content);
  return {
    body: spanOf(body),
    content: { start, end: body.end - 1 },
    shape: labelled ? 'labelled' : 'direct',
    returnsFromBlock: (node.async || node.generator) && returns.length > content.filter(isReturn).length,
    isDerived: found.role === 'constructor' && Boolean(found.owner?.superClass),
    hoists: findHoists(content, parameters, survey, renamesInBlocks && !found.isStrict),
    steps: labelled ? steps : steps.filter((step) => step.kind !== 'keep-result'),
    hooks,
    awaits,
  };
}

/** Oxc assigns parameter properties after a `super()` at the top level of the body, and with none there, before it. */
function superCallToLeave({ node }: FoundFunction, statements: Node[]): Node | undefined {
  const hasProperties = node.params.some((parameter) => parameter.type === 'TSParameterProperty');
  return hasProperties ? statements.find(isSuperCall) : undefined;
}

/** Whether `try` around the statements would hide one of their declarations from `code`. */
function declaresNameIn(statements: Node[], code: string): boolean {
  const words = new Set(code.match(/[\p{ID_Continue}$]+/gu));
  return statements.some(
    (node) =>
      !(node.type === 'VariableDeclaration' && node.kind === 'var') && boundNames(node).some((name) => words.has(name)),
  );
}

function isReturn(node: Node): boolean {
  return node.type === 'ReturnStatement';
}

function isUsing(node: Node): boolean {
  return node.type === 'VariableDeclaration' && node.kind.endsWith('using');
}

/** tsc puts fields after `super()`, which it looks for in `try` but not in other blocks. */
function initialisesAfterSuper({ role, owner }: FoundFunction, statements: Node[]): boolean {
  if (role !== 'constructor' || !owner || !statements.some(isSuperCall)) return false;
  return owner.body.body.some(
    (member) =>
      'key' in member &&
      !member.static &&
      (member.type !== 'MethodDefinition' || member.key.type === 'PrivateIdentifier' || member.decorators.length > 0),
  );
}

function isSuperCall(statement: Node): boolean {
  const call = statement.type === 'ExpressionStatement' ? unwrap(statement.expression) : statement;
  return call.type === 'CallExpression' && call.callee.type === 'Super';
}

/** Svelte's `this.x = $state()` and `$inspect.trace()` are compile errors inside `try`. */
function needsBodyLevel(statement: Node): boolean {
  if (statement.type !== 'ExpressionStatement') return false;
  const { expression } = statement;
  const call = unwrap(expression.type === 'AssignmentExpression' ? expression.right : expression);
  if (call.type !== 'CallExpression') return false;
  return RUNES.includes(pathOf(call.callee)?.join('.') ?? '');
}
