/** Small questions about the tree. */
import { Node } from '../tree/node';
import { BinaryOperator, Field, Kind } from '../tree/vocabulary';
import { liftedFrom } from './lifted-functions';
import { originalInside } from './lowering';

/** The expression inside any parentheses and type assertions. */
export function skipWrappers(node: Node): Node {
  return node.kind === Kind.Wrapper ? skipWrappers(node.child(Field.Value)) : node;
}

/** The user's expression, inside wrappers and whatever SWC has put around it. */
export function unwrap(node: Node): Node {
  const inner = skipWrappers(node);
  const lifted = liftedFrom(inner);
  if (lifted.exists) return lifted;
  return inner.isOriginal ? inner : skipWrappers(originalInside(inner));
}

export function isFunction(node: Node): bool {
  return node.kind === Kind.Arrow || node.kind === Kind.FunctionExpression || node.kind === Kind.FunctionDeclaration;
}

/** An overload, or an abstract or declared function. */
export function isSignature(node: Node): bool {
  return isFunction(node) && !node.child(Field.Body).exists;
}

export function isClass(node: Node): bool {
  return node.kind === Kind.ClassDeclaration || node.kind === Kind.ClassExpression;
}

/** Whether it is or may give a function or class that would be named after a variable that it is assigned to. */
export function isAnonymous(node: Node): bool {
  const inner = skipWrappers(node);
  const isChoice = inner.kind === Kind.Conditional || isLogical(inner);
  if (isChoice || inner.kind === Kind.Sequence || inner.kind === Kind.Array) {
    for (let part = isChoice ? inner.first : inner.firstItem; part.exists; part = part.next) {
      if (isAnonymous(part)) return true;
    }
  }
  return (isFunction(inner) || isClass(inner)) && !inner.child(Field.Id).exists;
}

export function isLogical(node: Node): bool {
  const operator = node.variant as BinaryOperator;
  const shortCircuits =
    operator === BinaryOperator.And || operator === BinaryOperator.Or || operator === BinaryOperator.Nullish;
  return node.kind === Kind.Binary && shortCircuits;
}

export function isIdentifier(node: Node, name: string): bool {
  return node.kind === Kind.Identifier && node.spells(name);
}

export function sameName(a: Node, b: Node): bool {
  return a.textBytes === b.textBytes && memory.compare(a.data, b.data, a.textBytes) === 0;
}

/** The text of a string literal, or of a template with no substitutions. */
export function stringValue(node: Node): string | null {
  if (node.kind === Kind.String) return node.text;
  return node.kind === Kind.Template && !node.firstItem.exists ? node.child(Field.Value).first.text : null;
}

export function isDirective(statement: Node): bool {
  return statement.kind === Kind.ExpressionStatement && statement.first.kind === Kind.String;
}

export function afterDirectives(first: Node): Node {
  let statement = first;
  while (isDirective(statement)) statement = statement.next;
  return statement;
}

/** Adds the identifiers that a declaration or a binding pattern declares. */
export function addBoundNames(node: Node, names: Node[]): Node[] {
  switch (node.kind) {
    case Kind.Identifier:
      names.push(node);
      break;
    case Kind.Declarator:
    case Kind.FunctionDeclaration:
    case Kind.ClassDeclaration:
    case Kind.ImportEquals:
    case Kind.ImportSpecifier:
    case Kind.WholeImport:
      addBoundNames(node.child(Field.Id), names);
      break;
    case Kind.ExportDeclaration:
    case Kind.Parameter:
    case Kind.PatternProperty:
      addBoundNames(node.child(Field.Value), names);
      break;
    case Kind.DefaultPattern:
      addBoundNames(node.child(Field.Left), names);
      break;
    case Kind.Variables:
    case Kind.Using:
    case Kind.Import:
    case Kind.Pattern:
    case Kind.List:
      for (let child = node.first; child.exists; child = child.next) addBoundNames(child, names);
      break;
  }
  return names;
}

export function declaresName(statement: Node, name: string): bool {
  const names = addBoundNames(statement, []);
  for (let index = 0; index < names.length; index++) if (names[index].spells(name)) return true;
  return false;
}
