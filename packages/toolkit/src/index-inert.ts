/** The `kronicler` entry for browsers and edge hosts, which have no store. */
export { flush } from '@kronicler/runtime';
export { Database } from './database/database-inert.ts';
export * from './measuring.ts';

export function summary(): void {}
export function timing(): undefined {}
export function save(): void {}
export function reset(): void {}
