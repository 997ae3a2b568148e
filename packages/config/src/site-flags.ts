/** Bits of a site's `flags`. They are part of the contract between emitted code and the runtime. Never edit: add. */
export const SITE_MARKED = 1;
export const SITE_ASYNC = 2;
export const SITE_GENERATOR = 4;
export const SITE_SETTLE = 8;
export const SITE_RELAY = 16;
export const SITE_OPTIONS = 32;
/** Sites with any of these bits get a frame from their entry probe. The others get a token. */
export const SITE_FRAMED: number = SITE_ASYNC | SITE_GENERATOR | SITE_SETTLE | SITE_OPTIONS;
