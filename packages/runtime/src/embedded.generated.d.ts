/** The build bundles `engine/` and `flusher/` into CommonJS text. Functions, so that they are hoisted. */
export function engineSource(): string;
export function flusherSource(): string;
