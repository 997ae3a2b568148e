/** The pieces that a function's qualified name is made of, by the rules of packages/transform. */

import { DOT, isDigit, isOneOf } from '../characters';
import { numberText, quote } from '../config/value';
import { MAX_NAME_CHARS, ROUTE_METHODS } from '../tables.generated';
import { NONE, Node } from '../tree/node';
import { Field, Flag, Kind } from '../tree/vocabulary';
import { hasImpliedObject } from './lowering';
import { endOfString } from './markers/scan';
import { source } from './source-file';
import { isFunction, skipWrappers, stringValue } from './syntax';

export function qualify(outer: string, name: string): string {
  const full = outer === '' || name === '' ? outer + name : `${outer}.${name}`;
  return full.length > MAX_NAME_CHARS ? `…${full.slice(1 - MAX_NAME_CHARS)}` : full;
}

export function propertyName(key: Node): string {
  if (key.kind === Kind.Name) return key.text;
  if (key.kind === Kind.PrivateName) return `#${key.text}`;
  const inner = key.kind === Kind.Computed ? skipWrappers(key.first) : key;
  const literal = literalText(inner);
  if (literal !== null) return literal === '' ? '""' : literal;
  const path = pathOf(inner);
  return path ? `[${path.join('.')}]` : '[computed]';
}

/** The name of the computed or literal key at `start`, read from the text. */
export function writtenKeyName(start: i32): string {
  const inBrackets = source.startsWith('[', start);
  const first = inBrackets ? source.nextToken(start + 1) : start;
  const isQuoted = isOneOf(source.byteAt(first), '\'"`');
  let end = isQuoted ? endOfString(first) : first;
  while (source.isInName(end) || source.byteAt(end) === DOT) end++;
  const text = source.slice(first, end);
  if ((inBrackets && !source.startsWith(']', source.nextToken(end))) || text.includes('${')) return '[computed]';
  if (isQuoted) return text.length > 2 ? text.slice(1, -1) : '""';
  return isDigit(source.byteAt(first)) ? numberText(parseFloat(text)) : `[${text}]`;
}

function literalText(node: Node): string | null {
  if (node.kind === Kind.Number) return numberText(node.number);
  if (node.kind === Kind.Boolean) return node.has(Flag.True) ? 'true' : 'false';
  if (node.kind === Kind.Null || node.kind === Kind.Regex) return source.slice(node.start, node.end);
  return node.kind === Kind.BigInt ? source.slice(node.start, node.end - 1) : stringValue(node);
}

/** `a.b.c` as its parts, or `null` if the expression does not start with a name or `this`. */
export function pathOf(node: Node): string[] | null {
  const inner = skipWrappers(node);
  if (inner.kind === Kind.Identifier) return [inner.text];
  if (inner.kind === Kind.This) return ['this'];
  if (inner.kind !== Kind.Member) return null;
  const path = hasImpliedObject(inner) ? ([] as string[]) : pathOf(inner.child(Field.Object));
  if (path) path.push(propertyName(inner.child(Field.Key)));
  return path;
}

/** The name given by assigning to `target`. `module.exports` itself gives `default`, like a default export. */
export function assignedName(target: Node, scope: string, self: string): string | null {
  const inner = skipWrappers(target);
  const written = pathOf(inner);
  if (!written) return inner.kind === Kind.Member ? qualify(scope, propertyName(inner.child(Field.Key))) : null;
  const path = written.filter((part: string, index: i32) => index === 0 || part !== 'prototype');
  if (path[0] === 'this') return qualify(self, path.slice(1).join('.'));
  if (path.length > 1 && path[0] === 'module' && path[1] === 'exports') path.shift();
  if (path[0] !== 'exports') return qualify(scope, path.join('.'));
  return qualify(scope, path.length > 1 ? path.slice(1).join('.') : 'default');
}

/** The inner assignment of `let Cart = Cart_1 = class {}`, or of `_classThis`, which tsc makes of a decorated class. */
export function isClassAlias(node: Node): bool {
  const left = node.child(Field.Left);
  const holdsClass = node.kind === Kind.Assignment && node.child(Field.Right).kind === Kind.ClassExpression;
  if (!holdsClass || left.kind !== Kind.Identifier) return false;
  const name = left.text;
  let stem = name.length;
  while (isDigit(name.charCodeAt(stem - 1))) stem--;
  return name.startsWith('_classThis') || (stem < name.length && name.charAt(stem - 1) === '_');
}

export function isModuleExports(target: Node): bool {
  const path = pathOf(target);
  return path !== null && (path.join('.') === 'exports' || path.join('.') === 'module.exports');
}

/** `app.get("/users")` for `app.get('/users', …)` and for `app.route('/users').get(…)`. */
export function routeName(call: Node): string | null {
  const method = methodOf(call);
  if (!method.exists || !hasHandler(call) || !ROUTE_METHODS.includes(method.child(Field.Key).text)) return null;
  let path = routePath(call);
  let receiver = skipWrappers(method.child(Field.Object));
  for (let earlier = methodOf(receiver); earlier.exists; earlier = methodOf(receiver)) {
    if (path === null && earlier.child(Field.Key).spells('route')) path = routePath(receiver);
    receiver = skipWrappers(earlier.child(Field.Object));
  }
  if (path === null) return null;
  const owner = pathOf(receiver);
  const ownerName = owner ? owner.filter((part: string) => part !== 'this').join('.') : '';
  return qualify(ownerName, `${method.child(Field.Key).text}(${quote(path)})`);
}

/** Test runners move these calls above the imports, out of the reach of the runtime. */
export function isHoistedMock(call: Node): bool {
  const method = methodOf(call);
  if (!method.exists) return false;
  const key = method.child(Field.Key);
  if (!key.spells('mock') && !key.spells('hoisted')) return false;
  const receiver = skipWrappers(method.child(Field.Object));
  return receiver.kind === Kind.Identifier && (receiver.spells('vi') || receiver.spells('jest'));
}

/** A function, perhaps inside wrappers of one argument, as in `asyncHandler(async () => {})`. */
export function handlerIn(argument: Node): Node {
  const inner = skipWrappers(argument);
  if (inner.kind === Kind.Call && !inner.firstItem.next.exists) return handlerIn(inner.firstItem);
  return isFunction(inner) ? inner : NONE;
}

function hasHandler(call: Node): bool {
  for (let argument = call.firstItem; argument.exists; argument = argument.next) {
    if (handlerIn(argument).exists) return true;
  }
  return false;
}

/** The `a.b` of `a.b()`. */
function methodOf(call: Node): Node {
  const callee = call.kind === Kind.Call ? skipWrappers(call.child(Field.Callee)) : NONE;
  return callee.kind === Kind.Member && callee.child(Field.Key).kind !== Kind.Computed ? callee : NONE;
}

function routePath(call: Node): string | null {
  const path = stringValue(call.firstItem);
  return path !== null && isOneOf(path.charCodeAt(0), '/*') ? path : null;
}
