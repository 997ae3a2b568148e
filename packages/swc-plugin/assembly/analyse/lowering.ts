/**
 * Unless `runPluginFirst` is set, and Next.js cannot set it, SWC erases types and lowers enums, namespaces, decorators
 * and `using` before a plugin runs. What it makes up has no position, which lets these see through to the user's code.
 */
import { isOneOf, isSpace } from '../characters';
import { NONE, Node } from '../tree/node';
import { Field, Flag, Kind } from '../tree/vocabulary';
import { source } from './source-file';

export const MODIFIERS = [
  'public',
  'private',
  'protected',
  'static',
  'readonly',
  'override',
  'abstract',
  'async',
  'get',
  'set',
];

/** False of the functions that SWC makes for enums, namespaces and decorated members, and of bare signatures. */
export function isWrittenFunction(fn: Node): bool {
  const body = fn.child(Field.Body);
  if (body.kind === Kind.ConciseBody) return fn.isOriginal;
  // A constructor, and in SWC 1.15 an object's accessor, holds the position of its function.
  const holder = fn.parent.kind;
  const isHeld = holder === Kind.Constructor || holder === Kind.Getter || holder === Kind.Setter;
  return body.isOriginal && (isHeld ? fn.parent : fn).isOriginal;
}

/** A decorated class may keep only the position of its name. */
export function isWrittenClass(node: Node): bool {
  return node.isOriginal || node.child(Field.Id).isOriginal;
}

/** The `N` of `(function (N) { … })(N || (N = {}))`. */
export function namespaceOf(fn: Node): Node {
  const name = fn.child(Field.Parameters).first.child(Field.Value);
  return !fn.isOriginal && fn.child(Field.Body).isOriginal && name.isOriginal ? name : NONE;
}

/** The value in a made-up expression such as `(_init(this), value)` or `(_class = class {}, _decorate(…), _class)`. */
export function originalInside(made: Node): Node {
  const isWrapping = made.kind === Kind.Sequence || made.kind === Kind.Call || made.kind === Kind.New;
  const value = isWrapping ? searchMadeUp(made) : NONE;
  return value.exists ? value : made;
}

/** The first class, or else the last expression, that the user wrote. */
function searchMadeUp(node: Node): Node {
  if (node.kind === Kind.ClassExpression && isWrittenClass(node)) return node;
  // An array holds decorators.
  if (
    node.kind === Kind.Array ||
    node.kind === Kind.Identifier ||
    (node.field === Field.Key && node.kind !== Kind.Computed)
  ) {
    return NONE;
  }
  if (node.isOriginal) return node;
  let found = NONE;
  for (let child = node.first; child.exists && found.kind !== Kind.ClassExpression; child = child.next) {
    const inner = searchMadeUp(child);
    if (inner.exists) found = inner;
  }
  return found;
}

/** Whether this is the `_add(env, resource, true)` that `await using a = resource` is lowered to. */
export function isLoweredResource(node: Node): bool {
  const isHelper = node.kind === Kind.Call && !node.isOriginal && node.first.spells('_ts_add_disposable_resource');
  return isHelper && node.firstItem.next.next.has(Flag.True);
}

/** Whether SWC put the object in front of this member, as it does for what a namespace exports. */
export function hasImpliedObject(member: Node): bool {
  const object = member.child(Field.Object);
  const key = member.child(Field.Key);
  return (
    object.kind === Kind.Identifier && !object.isOriginal && key.isOriginal && !source.startsWith('.', key.start - 1)
  );
}

/** What is left of `using a = …`, or of `export const a = …` in a namespace, starts at the name. */
export function isStrandedDeclarator(node: Node): bool {
  if (!node.isOriginal) return false;
  if (node.kind === Kind.Declarator) return !node.parent.parent.isOriginal;
  return node.kind === Kind.Assignment && hasImpliedObject(node.first);
}

/** Whether a computed key has given way to a variable of SWC's, or to the value of an enum's member. */
export function isRewrittenKey(computed: Node): bool {
  const value = computed.first;
  if (!computed.isOriginal || !value.isOriginal || value.start === computed.start) return true;
  const isLiteral = value.kind === Kind.String || value.kind === Kind.Number;
  return isLiteral && !isOneOf(source.byteAt(value.start), '"\'.0123456789');
}

/** The modifiers that are written between `start` and the name at `nameStart`. */
export function modifiersBefore(nameStart: i32, start: i32): string[] {
  const words: string[] = [];
  let end = nameStart;
  while (true) {
    while (end > start && (isSpace(source.byteAt(end - 1)) || source.startsWith('*', end - 1))) end--;
    let wordStart = end;
    while (wordStart > start && source.isInName(wordStart - 1)) wordStart--;
    const word = source.slice(wordStart, end);
    if (!MODIFIERS.includes(word) || isOneOf(source.byteAt(wordStart - 1), '@.')) return words;
    words.push(word);
    end = wordStart;
  }
}

/** Lowering legacy decorators drops the positions of expressions, but not those of property names. */
export function firstPositionIn(node: Node): i32 {
  let position = node.start;
  for (let child = node.first; child.exists && position === 0; child = child.next) position = firstPositionIn(child);
  return position;
}
