/** `compileRules` says which files matter, `planFile` decides what to edit in one, and `rewrite` edits its text. */
export type { Language } from './analyse/parse.ts';
export { mayCapture, type PlanOptions, planFile } from './analyse/plan-file.ts';
export { type Rewritten, type SourceMap, sourceMapOf } from './emit/edits.ts';
export { footerCode, headerCode, RUNTIME_GLOBAL, RUNTIME_MODULE, siteBinding } from './emit/file-code.ts';
export { HOLE } from './emit/fill.ts';
export { type RewriteOptions, rewrite } from './emit/rewrite.ts';
export { contentCode, hoistCode } from './emit/site-code.ts';
export { type StepEdit, stepEdits } from './emit/step-code.ts';
export { compileRules, type FileRules } from './file-rules.ts';
export * from './plan.ts';
