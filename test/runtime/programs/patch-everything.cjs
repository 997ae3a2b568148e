/**
 * Wraps every method and getter that it can find, and reports each call that the runtime makes of one, directly or
 * through Node. The wrappers use a realm of their own, so that they do not call each other.
 */
const vm = require('node:vm');
const { writeSync } = require('node:fs');

const own = vm.runInNewContext('({ Object, Reflect, Error, Set, Array, RegExp, String })');
own.Error.stackTraceLimit = 40;
own.Error.prepareStackTrace = (_, sites) => sites;
const RUNTIME = new own.RegExp('^kronicler:|dist.runtime\\.');
const TOOLKIT = new own.RegExp('dist.(index\\.|chunks)');
const NODE_ITSELF = new own.RegExp('^node:(?!internal/modules)');
const reported = new own.Set();
const state = { __proto__: null, busy: false, throws: false, watchesToolkit: false };

function isCalledByRuntime(patch) {
  const holder = new own.Object();
  own.Error.captureStackTrace(holder, patch);
  for (const site of holder.stack) {
    const file = site.getFileName();
    if (site.isAsync()) return false;
    if (!file || NODE_ITSELF.test(file)) continue;
    return RUNTIME.test(file) || (state.watchesToolkit && TOOLKIT.test(file));
  }
  return false;
}

function notice(name, patch) {
  if (state.busy) return;
  state.busy = true;
  const isOurs = isCalledByRuntime(patch);
  if (isOurs && !reported.has(name)) writeSync(1, `${name}\n`);
  if (isOurs) reported.add(name);
  state.busy = false;
  if (isOurs && state.throws) throw new own.Error(`${name} is out of order`);
}

function wrap(name, original) {
  function patch(...args) {
    notice(name, patch);
    return new.target
      ? own.Reflect.construct(original, args, new.target === patch ? original : new.target)
      : own.Reflect.apply(original, this, args);
  }
  for (const key of own.Reflect.ownKeys(original)) {
    own.Reflect.defineProperty(patch, key, own.Reflect.getOwnPropertyDescriptor(original, key));
  }
  own.Reflect.setPrototypeOf(patch, own.Reflect.getPrototypeOf(original));
  return patch;
}

function patchMembers(name, holder) {
  let count = 0;
  for (const key of own.Reflect.ownKeys(holder)) {
    const found = own.Reflect.getOwnPropertyDescriptor(holder, key);
    own.Object.setPrototypeOf(found, null);
    const part = typeof found.value === 'function' ? 'value' : found.get && 'get';
    // The language itself asks for a promise's constructor, and Node for `process`.
    if (!part || key === 'constructor' || key === Symbol.species || key === 'process') continue;
    found[part] = wrap(`${name}.${own.String(key)}`, found[part]);
    if (own.Reflect.defineProperty(holder, key, found)) count++;
  }
  return count;
}

// Node aborts if this is first read from another realm.
void DOMException;

const prototypeOf = Object.getPrototypeOf;
const withPrototypes = (holders) =>
  Object.entries(holders).flatMap(([name, holder]) => [
    [name, holder],
    ...(holder.prototype ? [[`${name}.prototype`, holder.prototype]] : []),
  ]);

const languageNames = vm.runInNewContext('Object.getOwnPropertyNames(this)').filter((name) => /^[A-Z]/.test(name));
const LANGUAGE = withPrototypes({
  ...Object.fromEntries(languageNames.map((name) => [name, globalThis[name]]).filter(([, it]) => it === Object(it))),
  TypedArray: prototypeOf(Uint8Array),
  Iterator: prototypeOf(prototypeOf([].values())),
  ArrayIterator: prototypeOf([].values()),
  MapIterator: prototypeOf(new Map().values()),
  SetIterator: prototypeOf(new Set().values()),
  StringIterator: prototypeOf(''[Symbol.iterator]()),
  console,
  TextEncoder,
  TextDecoder,
  globalThis,
});
const NODE = withPrototypes({
  process,
  hrtime: process.hrtime,
  performance: prototypeOf(performance),
  Buffer,
  EventEmitter: require('node:events'),
  types: require('node:util').types,
  ...Object.fromEntries(['fs', 'path', 'os', 'zlib', 'timers', 'vm', 'worker_threads'].map((id) => [id, require(id)])),
});
/** Names that code tends to read from an object that lacks them. */
const ADDED = ['options', 'name', 'encoding', 'mode', 'flag', 'errno', 'env', 'toJSON', 'error'];
/** No descriptor of an accessor can be written once these are added, so few modules can be loaded. */
const BREAKING = ['value', 'writable'];

/** Returns how many functions were replaced. */
exports.patch = ({ node, throws }) => {
  const holders = own.Array.from(node ? [...NODE, ...LANGUAGE] : LANGUAGE, (pair) => own.Array.from(pair));
  const names = own.Array.from(node ? [...ADDED, ...BREAKING] : ADDED);
  let count = 0;
  for (const [name, holder] of holders) count += patchMembers(name, holder);
  for (const name of names) {
    const get = wrap(`Object.prototype.${name}`, () => undefined);
    const set = wrap(`Object.prototype.${name}`, function (value) {
      const field = { __proto__: null, value, writable: true, enumerable: true, configurable: true };
      own.Reflect.defineProperty(this, name, field);
    });
    own.Reflect.defineProperty(Object.prototype, name, { __proto__: null, get, set, configurable: true });
  }
  Object.prototype.enumerated = true;
  state.throws = throws;
  return count;
};

exports.watchToolkit = () => {
  state.watchesToolkit = true;
};
