/** Looks at the application's objects without running its code: no getter, no proxy trap, no `toString`. */
import { types } from 'node:util';

const MAX_PROTOTYPES = 32;

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** The value of a data property, own or inherited. A getter or a proxy on the way gives `undefined`. */
export function dataProperty(object: object, key: string): unknown {
  let holder: object | null = object;
  for (let depth = 0; holder !== null && depth < MAX_PROTOTYPES && !types.isProxy(holder); depth++) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor.value;
    holder = Object.getPrototypeOf(holder);
  }
  return undefined;
}

export function textProperty(object: object, key: string): string | undefined {
  const value = dataProperty(object, key);
  return typeof value === 'string' ? value : undefined;
}

/** `null`, a `typeof` word, or the name of an object's class. */
export function typeName(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value !== 'object') return typeof value;
  if (types.isProxy(value)) return 'Proxy';
  const prototype: object | null = Object.getPrototypeOf(value);
  const maker = prototype && dataProperty(prototype, 'constructor');
  return (isObject(maker) && textProperty(maker, 'name')?.slice(0, 100)) || 'Object';
}

/** A built-in getter, taken before the application can replace it, to be called on any of its instances. */
export function builtInGetter<Value>(prototype: object, key: string): (instance: object) => Value {
  const { get } = Object.getOwnPropertyDescriptor(prototype, key) as { get(): Value };
  return (instance) => Reflect.apply(get, instance, []);
}
