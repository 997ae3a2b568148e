/** Where putting a body inside `try` would change what its names mean. */
import { Node } from '../tree/node';
import { Field, Kind, VariableKind } from '../tree/vocabulary';
import { Survey } from './survey-body';
import { addBoundNames, isSignature, sameName } from './syntax';

function nameSet(identifiers: Node[]): Set<string> {
  const names = new Set<string>();
  for (let index = 0; index < identifiers.length; index++) names.add(identifiers[index].text);
  return names;
}

/**
 * At the top of a body a function declaration acts like `var`, but inside `try` it acts like `let`. These are the
 * declarations for which that would matter.
 */
export function findHoists(first: Node, parameters: Node[], survey: Survey): Node[] {
  const hoists: Node[] = [];
  if (survey.declaredFunctions.length === 0) return hoists;
  const clashing = nameSet(parameters.concat(survey.variables)).add('arguments');
  const seen = new Set<string>();
  for (let index = 0; index < survey.declaredFunctions.length; index++) {
    const name = survey.declaredFunctions[index].text;
    (seen.has(name) ? clashing : seen).add(name);
  }
  for (let statement = first; statement.exists; statement = statement.next) {
    let node = statement;
    while (node.kind === Kind.Labeled) node = node.child(Field.Body);
    if (node.kind !== Kind.FunctionDeclaration || isSignature(node)) continue;
    if (survey.callsEval || clashing.has(node.child(Field.Id).text)) hoists.push(node);
  }
  return hoists;
}

/** The names that `try` around the statements would keep inside it. */
export function blockScopedNames(first: Node, withFunctions: bool): Node[] {
  const names: Node[] = [];
  for (let statement = first; statement.exists; statement = statement.next) {
    const isVar = statement.kind === Kind.Variables && statement.variant === VariableKind.Var;
    if (!isVar && (withFunctions || statement.kind !== Kind.FunctionDeclaration)) addBoundNames(statement, names);
  }
  return names;
}

/** `function f(a) { let a; }` is a syntax error, which `try` would hide from the user's compiler. */
export function redeclaresParameter(first: Node, parameters: Node[]): bool {
  const declared = blockScopedNames(first, false);
  for (let index = 0; index < declared.length; index++) {
    for (let other = 0; other < parameters.length; other++) {
      // What SWC declares for itself differs in context, and will be renamed.
      if (declared[index].isOriginal && sameName(declared[index], parameters[other])) return true;
    }
  }
  return false;
}

export function mentionsAny(node: Node, names: Node[]): bool {
  for (let index = 0; node.kind === Kind.Identifier && index < names.length; index++) {
    if (node.context === names[index].context && sameName(node, names[index])) return true;
  }
  for (let child = node.first; child.exists; child = child.next) if (mentionsAny(child, names)) return true;
  return false;
}

/** Whether a default value uses an outer name that the body gives to a function. */
export function shadowsDefault(first: Node, parameterList: Node, parameters: Node[]): bool {
  for (let statement = first; statement.exists; statement = statement.next) {
    if (statement.kind !== Kind.FunctionDeclaration) continue;
    const name = statement.child(Field.Id);
    if (defaultUses(parameterList, name, false) && !nameSet(parameters).has(name.text)) return true;
  }
  return false;
}

function defaultUses(node: Node, name: Node, inDefault: bool): bool {
  if (inDefault && node.kind === Kind.Identifier && sameName(node, name)) return true;
  for (let child = node.first; child.exists; child = child.next) {
    if (defaultUses(child, name, inDefault || node.kind === Kind.DefaultPattern)) return true;
  }
  return false;
}
