/** Node, as the programs in this realm see it: `require`, and the globals that a new realm lacks. */
import { loadBuiltIn, main, realProcess, vm } from './host.ts';
import { atLoad, unpatched } from './patches.ts';
import { clock, timers, truePerformance } from './time.ts';

type Method = (...args: unknown[]) => unknown;

const fs = loadBuiltIn('node:fs');
/** Warnings are written from anywhere. All other use of Node is inside `unpatched` already. */
const writeSync: Method = (...args) => unpatched(() => (fs.writeSync as Method)(...args));

const loaded = new Map<string, unknown>([
  ['node:fs', Object.create(fs, { writeSync: { value: writeSync } })],
  ['node:timers', timers],
  ['node:util', { types: atLoad.types }],
  ['node:vm', loadBuiltIn('node:vm')],
  ['node:worker_threads', loadBuiltIn('node:worker_threads')],
]);

export function requireBuiltIn(id: string): unknown {
  if (id === 'node:perf_hooks') return { performance: truePerformance() };
  if (!loaded.has(id))
    loaded.set(
      id,
      unpatched(() => loadBuiltIn(id)),
    );
  return loaded.get(id);
}

const ownMembers = { __proto__: null, getBuiltinModule: requireBuiltIn, hrtime: { bigint: clock } };

function processMember(_: object, key: PropertyKey): unknown {
  if (key in ownMembers) return Reflect.get(ownMembers, key);
  const member: unknown = Reflect.get(realProcess, key);
  return typeof member === 'function' ? (...args: unknown[]) => Reflect.apply(member, realProcess, args) : member;
}

Object.defineProperties(globalThis, {
  process: { value: new Proxy({}, { get: processMember }) },
  Buffer: { value: loadBuiltIn('node:buffer').Buffer },
  // Node 22 and later make it when it is first read, and abort if that read is from another realm.
  DOMException: { get: () => unpatched(() => vm.runInThisContext('DOMException', {})) },
});
if (!('gc' in globalThis)) Object.defineProperty(globalThis, 'gc', { get: () => main.gc });
