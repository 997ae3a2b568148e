/** The build bundles `realm/`, `engine/` and `flusher/` into CommonJS text. Functions, so that they are hoisted. */
export function realmSource(): string;
export function probesSource(): string;
export function engineSource(): string;
export function extrasSource(): string;
export function flusherSource(): string;
