/** An argument as text: its shape or its value. The work is bounded by the length wanted. */
import { types } from 'node:util';
import { builtInGetter, dataProperty, isObject, textProperty, typeName } from './inspect.ts';
import { isSecretName, namesSecret } from './secret-names.ts';
import { MASK, maskSecrets } from './secrets.ts';

const MAX_DEPTH = 4;
const MAX_RANK = 16;
const NAMING_KEYS = ['name', 'key', 'Name', 'Key'];
const HUGE_INTEGER = 10n ** 100n;

const typedLength = builtInGetter<number>(Object.getPrototypeOf(Uint8Array.prototype), 'length');
const mapSize = builtInGetter<number>(Map.prototype, 'size');
const setSize = builtInGetter<number>(Set.prototype, 'size');
const bufferLength = builtInGetter<number>(ArrayBuffer.prototype, 'byteLength');
const { entries: mapEntries } = Map.prototype;
const { values: setValues } = Set.prototype;
const { toISOString, getTime } = Date.prototype;

/** The `shape` of TensorFlow.js and ndarray, or the `dims` of ONNX Runtime. */
function tensorShape(value: object): string | undefined {
  const sizes = dataProperty(value, 'shape') ?? dataProperty(value, 'dims');
  if (types.isProxy(sizes) || !Array.isArray(sizes) || sizes.length > MAX_RANK) return undefined;
  const read = Array.from({ length: sizes.length }, (_, axis) => dataProperty(sizes, String(axis)));
  return read.every((size) => typeof size === 'number') ? read.join('×') : undefined;
}

function sizeOf(value: object): number | string | undefined {
  if (Array.isArray(value)) return value.length;
  if (types.isTypedArray(value)) return typedLength(value);
  if (types.isMap(value)) return mapSize(value);
  if (types.isSet(value)) return setSize(value);
  if (types.isArrayBuffer(value)) return bufferLength(value);
  return tensorShape(value);
}

/** Joins as many items as `room` allows. Each is made only when its turn comes. */
function list<Item>(items: Iterable<Item>, room: number, describe: (item: Item, room: number) => string): string {
  let text = '';
  for (const item of items) {
    if (text.length >= room) return `${text}, …`;
    text += (text && ', ') + describe(item, room - text.length);
  }
  return text;
}

/** A key can be a secret itself, as in a cache by URL. */
const describeKey = (key: string, room: number): string => maskSecrets(key, room).slice(0, room);

export function describeShape(value: unknown, room: number): string {
  const type = typeName(value);
  if (typeof value === 'string') return `string(${value.length})`;
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return type;
  const size = sizeOf(value);
  if (size !== undefined) return `${type}(${size})`;
  return type === 'Object' ? `{${list(Object.keys(value), room, (key) => describeKey(key, room))}}` : type;
}

function describePrimitive(value: unknown, room: number): string {
  if (typeof value === 'string') return JSON.stringify(maskSecrets(value, room));
  if (typeof value === 'bigint') return value > HUGE_INTEGER || value < -HUGE_INTEGER ? 'bigint' : `${value}n`;
  if (typeof value === 'symbol') return describeKey(String(value), room + 1);
  return Object.is(value, -0) ? '-0' : String(value);
}

function* indexes(length: number): Generator<string> {
  for (let index = 0; index < length; index++) yield String(index);
}

/** `outer` holds the objects that are being described around this one. */
export function describeValue(value: unknown, room: number, outer: object[] = []): string {
  if (!isObject(value)) return describePrimitive(value, room);
  if (types.isProxy(value)) return 'Proxy';
  if (typeof value === 'function') return `function ${textProperty(value, 'name')?.slice(0, room) ?? ''}`.trim();
  if (outer.includes(value)) return '[circular]';
  if (types.isDate(value)) return Number.isNaN(getTime.call(value)) ? 'Invalid Date' : toISOString.call(value);
  const isOpaque = types.isAnyArrayBuffer(value) || ArrayBuffer.isView(value) || types.isBoxedPrimitive(value);
  if (isOpaque || outer.length >= MAX_DEPTH) return describeShape(value, room);

  const inner = (item: unknown, left: number): string => describeValue(item, left, [...outer, value]);
  const property = (key: string, left: number): string => {
    const descriptor = Object.getOwnPropertyDescriptor(value, key);
    return descriptor && !('value' in descriptor) ? '[getter]' : inner(descriptor?.value, left);
  };
  if (Array.isArray(value)) {
    // Header lists are pairs, or names and values in turn.
    const masked = (key: string): boolean => namesSecret(dataProperty(value, String(Number(key) - 1)));
    return `[${list(indexes(value.length), room, (key, left) => (masked(key) ? MASK : property(key, left)))}]`;
  }
  if (types.isSet(value)) return `Set {${list(setValues.call(value), room, inner)}}`;
  if (types.isMap(value)) {
    const entry = ([key, item]: [unknown, unknown], left: number): string =>
      `${inner(key, left)} => ${typeof key === 'string' && isSecretName(key) ? MASK : inner(item, left)}`;
    return `Map {${list(mapEntries.call(value), room, entry)}}`;
  }
  const type = typeName(value);
  if (types.isNativeError(value)) return `${type}(${inner(dataProperty(value, 'message'), room)})`;
  // A header or a variable as `{ name, value }`.
  const isSecret = (key: string): boolean =>
    isSecretName(key) || (/^values?$/i.test(key) && NAMING_KEYS.some((name) => namesSecret(dataProperty(value, name))));
  const field = (key: string, left: number): string =>
    `${describeKey(key, left)}: ${isSecret(key) ? MASK : property(key, left)}`;
  return `${type === 'Object' ? '' : `${type} `}{${list(Object.keys(value), room, field)}}`;
}
