/**
 * Before a plugin runs, Turbopack lifts each `'use server'` and `'use cache'` function to a variable at the top level,
 * and leaves a reference where it stood. These let the reference stand for the function, so that it has the name and
 * the markers that the user gave it.
 */
import { NONE, Node } from '../tree/node';
import { Field, Flag, Kind } from '../tree/vocabulary';

const VARIABLE_PREFIX = '$$RSC_SERVER_';
/** Ends the name of a cached function's variable. The reference is to a wrapper, named without it. */
const CACHED_SUFFIX = '_INNER';
const CLOSURE_PREFIX = '$$ACTION_';

const byVariable = new Map<string, Node>();

/** Flags the variables as moved, so that a walk meets each function only through its reference. */
export function noteLiftedFunctions(program: Node): void {
  for (let item = program.firstItem; item.exists; item = item.next) {
    const variables = item.kind === Kind.ExportDeclaration ? item.first : item;
    const declarator = variables.kind === Kind.Variables ? variables.firstItem : NONE;
    const id = declarator.child(Field.Id);
    // A file that Next.js has built may be compiled again, and its variables are then its own.
    const isMadeUp = id.kind === Kind.Identifier && (!id.isOriginal || !declarator.isOriginal);
    if (!isMadeUp || !id.text.startsWith(VARIABLE_PREFIX)) continue;
    declarator.raise(Flag.Moved);
    const name = id.text.replace(CACHED_SUFFIX, '');
    const fn = firstFunctionIn(declarator);
    if (!fn.exists || (name === id.text && byVariable.has(name))) continue;
    restorePositions(fn, id.isOriginal ? id : declarator);
    byVariable.set(name, fn);
  }
}

/** The function that `node` refers to, as `variable` or as `variable.bind(…)`. */
export function liftedFrom(node: Node): Node {
  if (byVariable.size === 0) return NONE;
  const isBound = node.kind === Kind.Call && !node.isOriginal && node.child(Field.Callee).kind === Kind.Member;
  const reference = isBound ? node.child(Field.Callee).child(Field.Object) : node;
  return reference.kind === Kind.Identifier && byVariable.has(reference.text) ? byVariable.get(reference.text) : NONE;
}

/** Whether Next.js added this parameter, to carry what the function closed over. */
export function isClosureParameter(name: Node): bool {
  return byVariable.size > 0 && name.text.startsWith(CLOSURE_PREFIX);
}

function firstFunctionIn(node: Node): Node {
  if (node.kind === Kind.FunctionExpression || node.kind === Kind.Arrow) return node;
  let found = NONE;
  for (let child = node.first; child.exists && !found.exists; child = child.next) found = firstFunctionIn(child);
  return found;
}

/** An arrow has become a function with no position, and with the name of whatever held it. */
function restorePositions(fn: Node, written: Node): void {
  const parts = [fn, fn.child(Field.Body)];
  for (let index = 0; index < parts.length; index++) {
    if (parts[index].isOriginal) continue;
    parts[index].start = written.start;
    parts[index].end = written.end;
  }
  const id = fn.child(Field.Id);
  if (id.isOriginal && id.start < fn.start) id.start = id.end = 0;
}
