/** The thread's main realm, where Node's own objects live. A test's sandbox has copies, or doubles, of them. */
import type { Globals, OpenRealm } from '../realm-api.ts';

/** The parameter of the function that the realm's source is compiled into. */
declare const realmArguments: Parameters<OpenRealm>;

const [, , probes, engine, extras, flusher] = realmArguments;
export const vm: typeof import('node:vm') = realmArguments[0];
export const context: object = realmArguments[1];
export const sources: Record<'probes' | 'engine' | 'extras' | 'flusher', string> = { probes, engine, extras, flusher };
export const main: Globals = vm.runInThisContext('this', {});
export const loadBuiltIn: NodeJS.Process['getBuiltinModule'] = main.process.getBuiltinModule;
export const realProcess: NodeJS.Process = loadBuiltIn('node:process');
export const isNode: boolean = !realProcess.versions.bun && !realProcess.versions.deno;

// What a call into this realm throws when the stack overflows must pass for the application's own error.
Object.setPrototypeOf(RangeError.prototype, main.RangeError.prototype);
Reflect.deleteProperty(RangeError.prototype, 'constructor');
