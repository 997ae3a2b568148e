/** State that a thread has once, however many copies of the package were loaded. */
import type { Globals, Realm } from '../realm-api.ts';

type Registry = Record<PropertyKey, unknown>;

// Not constants, since an import cycle can bring a captured call here before this module's top level has run.
var found: Registry | undefined;

export function realmKey(): string {
  return 'kronicler.realm.v1';
}

/** A built-in module is the same object in every realm and every copy of the runtime, which `globalThis` is not. */
function registry(): Registry {
  found ??= (globalThis.process?.getBuiltinModule?.('node:vm') ?? globalThis) as unknown as Registry;
  return found;
}

export function findRealm(): Realm | undefined {
  return registry()[realmKey()] as Realm | undefined;
}

/** The language's built-ins, out of the application's reach wherever calls are being captured. */
export function builtIns(): Globals {
  return findRealm()?.globals ?? globalThis;
}

export function findThreadWide<Value>(name: string): Value | undefined {
  return registry()[builtIns().Symbol.for(`kronicler.${name}.v1`)] as Value | undefined;
}

export function threadWide<Value>(name: string, create: () => Value): Value {
  const value = findThreadWide<Value>(name) ?? create();
  registry()[builtIns().Symbol.for(`kronicler.${name}.v1`)] = value;
  return value;
}

/** A copy that the thread can keep without keeping the test's sandbox that made it. */
export function lasting<Fields extends object>(fields: Fields): Fields {
  const own = builtIns().Object;
  return own.assign(own.create(null), fields);
}
