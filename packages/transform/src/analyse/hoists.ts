import type { Node } from 'oxc-parser';
import type { Hoist } from '../plan.ts';
import type { Survey } from './survey-body.ts';
import { boundNames, forEachChild, spanOf } from './syntax.ts';

/**
 * At the top of a body a function declaration acts like `var`, but inside `try` it acts like `let`. These are the
 * declarations for which that would matter.
 */
export function findHoists(statements: Node[], parameters: Set<string>, survey: Survey, takesAll: boolean): Hoist[] {
  if (survey.declaredFunctions.length === 0) return [];
  const seen = new Set<string>();
  const twins = new Set<string>();
  for (const name of survey.declaredFunctions) (seen.has(name) ? twins : seen).add(name);
  const clashes = (name: string): boolean =>
    takesAll ||
    survey.callsEval ||
    name === 'arguments' ||
    twins.has(name) ||
    parameters.has(name) ||
    survey.variables.has(name);

  const hoists: Hoist[] = [];
  let signatures: Node[] = [];
  for (let node of statements) {
    while (node.type === 'LabeledStatement') node = node.body;
    if (node.type === 'FunctionDeclaration' && node.id && clashes(node.id.name)) {
      hoists.push({ ...spanOf(node), name: node.id.name, id: spanOf(node.id), signatures: signatures.map(spanOf) });
    }
    signatures = node.type === 'TSDeclareFunction' ? [...signatures, node] : [];
  }
  return hoists;
}

/** `function f(a) { let a; }` is a syntax error, which `try` would hide from the user's compiler. */
export function redeclaresParameter(statements: Node[], parameters: Set<string>): boolean {
  return statements.some(
    (node) =>
      (node.type === 'ClassDeclaration' || (node.type === 'VariableDeclaration' && node.kind !== 'var')) &&
      boundNames(node).some((name) => parameters.has(name)),
  );
}

/** Whether a default value uses an outer name that the body gives to a function. Compiled down, it would get that one. */
export function shadowsDefault(statements: Node[], parameterList: Node[], parameters: Set<string>): boolean {
  const declared = statements.flatMap((node) => (node.type === 'FunctionDeclaration' ? boundNames(node) : []));
  let found = false;
  const search = (node: Node, inDefault: boolean): void => {
    found ||= inDefault && node.type === 'Identifier' && declared.includes(node.name) && !parameters.has(node.name);
    if (node.type === 'MemberExpression' && !node.computed) search(node.object, inDefault);
    else if (node.type === 'Property' && !node.computed) search(node.value, inDefault);
    else forEachChild(node, search, inDefault || node.type === 'AssignmentPattern');
  };
  if (declared.length > 0) for (const parameter of parameterList) search(parameter, false);
  return found;
}
