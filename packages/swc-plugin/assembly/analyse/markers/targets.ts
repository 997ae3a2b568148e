import { Node } from '../../tree/node';
import { Field, Kind } from '../../tree/vocabulary';
import { liftedFrom } from '../lifted-functions';
import { isWrittenClass, isWrittenFunction } from '../lowering';
import { isClass, isFunction, isLogical, unwrap } from '../syntax';

/** The functions and classes that a marker in front of `node` speaks of. */
export function markerTargets(node: Node): Node[] {
  const inner = unwrap(node);
  if (isFunction(inner)) return isWrittenFunction(inner) ? [inner] : [];
  if (isClass(inner)) return isWrittenClass(inner) ? [inner] : [];
  switch (inner.kind) {
    case Kind.Variables:
    case Kind.Using:
      return markerTargets(inner.firstItem);
    case Kind.ExportDeclaration:
    case Kind.ExportDefault:
    case Kind.ExportAssignment:
    case Kind.Declarator:
    case Kind.Parameter:
    case Kind.ExpressionStatement:
    case Kind.Return:
    case Kind.Await:
    case Kind.Unary:
      return markerTargets(inner.child(Field.Value));
    case Kind.Assignment:
    case Kind.DefaultPattern:
      return markerTargets(inner.child(Field.Right));
    case Kind.Conditional:
      return markerTargets(inner.child(Field.Consequent)).concat(markerTargets(inner.child(Field.Alternate)));
    case Kind.Binary:
      return isLogical(inner)
        ? markerTargets(inner.child(Field.Left)).concat(markerTargets(inner.child(Field.Right)))
        : [];
    case Kind.Call:
    case Kind.New:
      return targetsOfCall(inner);
    default:
      return [];
  }
}

/** The function that is called on the spot, or else the last one passed, as in `memo(() => {})`. */
function targetsOfCall(call: Node): Node[] {
  const callee = unwrap(call.child(Field.Callee));
  if (isFunction(callee)) return markerTargets(callee);
  let targets: Node[] = [];
  for (let argument = call.firstItem; argument.exists; argument = argument.next) {
    const here = markerTargets(argument);
    if (here.length > 0) targets = here;
  }
  return targets;
}

export function holdsFunction(node: Node): bool {
  if ((isFunction(node) && isWrittenFunction(node)) || liftedFrom(node).exists) return true;
  for (let child = node.first; child.exists; child = child.next) if (holdsFunction(child)) return true;
  return false;
}
