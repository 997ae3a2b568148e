import type { Plan } from '../plan.ts';
import { Edits, type Rewritten } from './edits.ts';
import { footerCode, headerCode } from './file-code.ts';
import { hookSignatureCode } from './hook-signature.ts';
import { editSite } from './site-text.ts';

export interface RewriteOptions {
  /** What the file imports or requires in place of `kronicler/runtime`. */
  runtime?: string;
  /** Puts the header and the footer at this position, between `open` and `close`, and not around the statements. */
  fileCodeAt?: { position: number; open: string; close: string };
  /** The output goes on to React's Fast Refresh. */
  fastRefresh?: boolean;
}

/** Applies a plan to the text that it was made from. Returns `undefined` if it changes nothing. */
export function rewrite(text: string, plan: Plan, options: RewriteOptions = {}): Rewritten | undefined {
  if (plan.sites.length === 0 && plan.removals.length === 0) return undefined;
  const edits = new Edits(text);
  if (plan.sites.length > 0) {
    const header = headerCode(plan, options.runtime);
    if (options.fileCodeAt) {
      const { position, open, close } = options.fileCodeAt;
      edits.wrap({ start: position, end: position }, open + header, footerCode(plan) + close);
    } else {
      // A directive on the same line has its semicolon, and one on an earlier line gets it from the line break.
      // At ES5, SWC declares the variable for an object's `super` in the next block, which must not be a function's.
      edits.wrap(plan.statements, header, `;{}${footerCode(plan)}`);
    }
  }
  for (const [index, site] of plan.sites.entries()) {
    editSite(edits, plan, index, options.fastRefresh ? hookSignatureCode(site, text) : '');
  }
  for (const removal of plan.removals) {
    edits.replace(removal, removal.filler);
    if (removal.comma !== undefined) edits.replace({ start: removal.comma, end: removal.comma + 1 }, '');
  }
  return edits.apply();
}
