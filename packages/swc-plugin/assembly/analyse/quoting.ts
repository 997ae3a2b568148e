/** Which code V8 quotes in the message of a `TypeError`, and how, by the rules of packages/transform. */

import { numberText } from '../config/value';
import { INTERMEDIATE_VALUE, MAX_SUBJECT_CHARS } from '../tables.generated';
import { NONE, Node } from '../tree/node';
import { Field, Flag, Kind } from '../tree/vocabulary';
import { source } from './source-file';
import { isFunction, isLogical, skipWrappers } from './syntax';

export function isQuoted(node: Node): bool {
  const parent = node.parent;
  if (isSpread(node)) return true;
  switch (parent.kind) {
    case Kind.Call:
    case Kind.New:
      return node.field === Field.Callee;
    case Kind.Declarator:
    case Kind.Assignment:
    case Kind.DefaultPattern:
      return parent.first.kind === Kind.Pattern;
    case Kind.ForOf:
      return !parent.has(Flag.Async) && node.field === Field.Right && skipWrappers(node).kind === Kind.Member;
    case Kind.None:
    case Kind.Await:
    case Kind.Yield:
    case Kind.Object:
      return false;
    default:
      return node.next.kind === Kind.Template && parent.kind === Kind.Other
        ? true
        : !isFunction(parent) && isQuoted(parent);
  }
}

/** SWC's tree has no node for the dots. */
function isSpread(node: Node): bool {
  let at = node.start;
  while (at > 1 && (source.startsWith('(', at - 1) || source.startsWith(' ', at - 1))) at--;
  return at > 3 && source.startsWith('...', at - 3);
}

/** The `await` of `await x` or `(await x) ?? []`, if nothing is called between it and the use of its value. */
export function leadingAwait(value: Node): Node {
  const inner = skipWrappers(value);
  if (isLogical(inner) && !calls(inner.child(Field.Right))) return leadingAwait(inner.first);
  return inner.kind === Kind.Await ? inner : NONE;
}

/** The `await` of a statement that ends in `[a, b] = await x`, if the pattern calls nothing. */
export function iteratedAwait(statement: Node): Node {
  let holder = statement.kind === Kind.Variables ? statement.firstItem : skipWrappers(statement.first);
  while (holder.kind === Kind.Declarator && holder.next.exists) holder = holder.next;
  if (holder.kind !== Kind.Declarator && holder.kind !== Kind.Assignment) return NONE;
  const pattern = holder.first;
  const isArray = pattern.kind === Kind.Pattern && pattern.isOriginal && source.startsWith('[', pattern.start);
  return isArray && !calls(pattern) ? leadingAwait(pattern.next) : NONE;
}

function calls(node: Node): bool {
  const kind = node.kind;
  if (kind === Kind.Call || kind === Kind.New || kind === Kind.Await || kind === Kind.Yield) return true;
  for (let child = node.first; child.exists; child = child.next) if (calls(child)) return true;
  return false;
}

/** What stands before " is not async iterable". */
export function subjectOf(operand: Node): string {
  const kind = skipWrappers(operand).kind;
  const text = quote(operand);
  const subject = text.length > MAX_SUBJECT_CHARS ? INTERMEDIATE_VALUE : text;
  return kind === Kind.Call || kind === Kind.New ? `${subject} is not a function or its return value` : subject;
}

function quote(node: Node): string {
  const inner = skipWrappers(node);
  switch (inner.kind) {
    case Kind.Identifier:
    case Kind.Name:
      return inner.text;
    case Kind.PrivateName:
      return `#${inner.text}`;
    case Kind.This:
      return 'this';
    case Kind.Call:
      return `${quote(inner.child(Field.Callee))}(...)`;
    case Kind.Member: {
      const object = quote(inner.child(Field.Object));
      const key = inner.child(Field.Key);
      if (key.kind !== Kind.Computed) return `${object}.${quote(key)}`;
      return key.first.kind === Kind.String ? `${object}.${key.first.text}` : `${object}[${quote(key.first)}]`;
    }
    case Kind.Number:
      return numberText(inner.number);
    case Kind.Object: {
      let text = '{';
      for (let item = inner.firstItem; item.exists; item = item.next) text += INTERMEDIATE_VALUE;
      return `${text}}`;
    }
    default:
      return INTERMEDIATE_VALUE;
  }
}
