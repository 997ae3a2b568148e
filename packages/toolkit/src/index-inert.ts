/** The `kronicler` entry for browsers and edge hosts, which have no store. */
export { capture, flush } from '@kronicler/runtime/inert';
export { Database } from './database-inert.ts';
