/** The pieces that a function's qualified name is made of. */

import type { AssignmentExpression, CallExpression, Node } from 'oxc-parser';
import { isFunction, isIdentifier, stringValue, unwrap } from './syntax.ts';
import { MAX_NAME_CHARS, ROUTE_METHODS } from './tables.ts';

export function qualify(outer: string, name: string): string {
  const full = outer && name ? `${outer}.${name}` : outer || name;
  return full.length > MAX_NAME_CHARS ? `…${full.slice(1 - MAX_NAME_CHARS)}` : full;
}

export function propertyName(key: Node, computed: boolean): string {
  const inner = unwrap(key);
  if (inner.type === 'PrivateIdentifier') return `#${inner.name}`;
  if (inner.type === 'Identifier' && !computed) return inner.name;
  const literal = inner.type === 'Literal' ? String(inner.value) : stringValue(inner);
  if (literal !== undefined) return literal || '""';
  return `[${pathOf(inner)?.join('.') ?? 'computed'}]`;
}

/** `a.b.c` as its parts, or `undefined` if the expression does not start with a name or `this`. */
export function pathOf(node: Node): string[] | undefined {
  const inner = unwrap(node);
  if (inner.type === 'Identifier') return [inner.name];
  if (inner.type === 'ThisExpression') return ['this'];
  if (inner.type !== 'MemberExpression') return undefined;
  const path = pathOf(inner.object);
  path?.push(propertyName(inner.property, inner.computed));
  return path;
}

/** The name given by assigning to `target`. `module.exports` itself gives `default`, like a default export. */
export function assignedName(target: Node, scope: string, self: string): string | undefined {
  const inner = unwrap(target);
  const path = pathOf(inner)?.filter((part, index) => index === 0 || part !== 'prototype');
  if (!path) {
    return inner.type === 'MemberExpression' ? qualify(scope, propertyName(inner.property, inner.computed)) : undefined;
  }
  if (path[0] === 'this') return qualify(self, path.slice(1).join('.'));
  if (path[0] === 'module' && path[1] === 'exports') path.shift();
  return qualify(scope, path[0] === 'exports' ? path.slice(1).join('.') || 'default' : path.join('.'));
}

/** The inner assignment of `let Cart = Cart_1 = class {}`, or of `_classThis`, which tsc makes of a decorated class. */
export function isClassAlias({ left, right }: AssignmentExpression): boolean {
  return right.type === 'ClassExpression' && left.type === 'Identifier' && /^_classThis|_\d+$/.test(left.name);
}

export function isModuleExports(target: Node): boolean {
  return /^(module\.)?exports$/.test(pathOf(target)?.join('.') ?? '');
}

/** `app.get("/users")` for `app.get('/users', …)` and for `app.route('/users').get(…)`. */
export function routeName(call: CallExpression): string | undefined {
  const method = methodOf(call);
  if (!method || !ROUTE_METHODS.includes(method.name) || !call.arguments.some(isHandler)) return undefined;
  let path = routePath(call);
  let receiver = method.receiver;
  while (receiver.type === 'CallExpression') {
    const earlier = methodOf(receiver);
    if (!earlier) break;
    if (earlier.name === 'route') path ??= routePath(receiver);
    receiver = earlier.receiver;
  }
  if (path === undefined) return undefined;
  const owner = pathOf(receiver)?.filter((part) => part !== 'this') ?? [];
  return qualify(owner.join('.'), `${method.name}(${JSON.stringify(path)})`);
}

/** `useThing` or `Library.useThing`, as React spells a hook. */
export function hookName(callee: Node): string | undefined {
  if (callee.type === 'Identifier') return /^use[A-Z]/.test(callee.name) ? callee.name : undefined;
  if (callee.type !== 'MemberExpression' || callee.computed || callee.object.type !== 'Identifier') return undefined;
  const name = hookName(callee.property);
  return name && `${callee.object.name}.${name}`;
}

/** Test runners move these calls above the imports, out of the reach of the runtime. */
export function isHoistedMock(call: CallExpression): boolean {
  const method = methodOf(call);
  if (method?.name !== 'mock' && method?.name !== 'hoisted') return false;
  return isIdentifier(method.receiver, 'vi') || isIdentifier(method.receiver, 'jest');
}

/** A function, perhaps inside wrappers of one argument, as in `asyncHandler(async () => {})`. */
export function handlerIn(argument: Node): Node | undefined {
  const inner = unwrap(argument);
  if (inner.type === 'CallExpression' && inner.arguments.length === 1) return handlerIn(inner.arguments[0]);
  return isFunction(inner) ? inner : undefined;
}

function isHandler(argument: Node): boolean {
  return handlerIn(argument) !== undefined;
}

function methodOf(call: CallExpression): { name: string; receiver: Node } | undefined {
  const callee = unwrap(call.callee);
  if (callee.type !== 'MemberExpression' || callee.computed) return undefined;
  return { name: callee.property.name, receiver: unwrap(callee.object) };
}

function routePath(call: CallExpression): string | undefined {
  const path = stringValue(call.arguments[0]);
  return path !== undefined && /^[/*]/.test(path) ? path : undefined;
}
