/**
 * The modules that are compiled in the application's realm, where V8 can inline them. Their globals are the runtime's
 * own, but their arrays, strings and functions have the application's prototypes: they must call no method of those.
 */
export * from './calls.ts';
export * from './clock.ts';
export * from './drain.ts';
export * from './frame.ts';
export * from './frame-entries.ts';
export * from './governor.ts';
export * from './paths.ts';
export * from './ring.ts';
export * from './stack.ts';
export * from './start-up.ts';
