/** State that a thread has once, however many copies of the package were loaded. */

/** A built-in module is the same object in every realm and every copy of the runtime, which `globalThis` is not. */
function registry(): Record<symbol, unknown> {
  return (globalThis.process?.getBuiltinModule?.('node:vm') ?? globalThis) as unknown as Record<symbol, unknown>;
}

export function findThreadWide<Value>(name: string): Value | undefined {
  return registry()[Symbol.for(`kronicler.${name}.v1`)] as Value | undefined;
}

export function threadWide<Value>(name: string, create: () => Value): Value {
  const value = findThreadWide<Value>(name) ?? create();
  registry()[Symbol.for(`kronicler.${name}.v1`)] = value;
  return value;
}
