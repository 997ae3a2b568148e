/** Applies a site's edits to text, where semicolons may be left out and lines must stay. */
import type { Plan, Span, Step } from '../plan.ts';
import type { Edits } from './edits.ts';
import { siteBinding } from './file-code.ts';
import { HOLE } from './fill.ts';
import { contentCode, hoistCode } from './site-code.ts';
import { type StepEdit, stepEdits } from './step-code.ts';

/** `before` is statements to put ahead of the entry probe. */
export function editSite(edits: Edits, plan: Plan, index: number, before: string): void {
  const site = plan.sites[index];
  const code = before + contentCode(plan, site, siteBinding(plan, index));
  // A directive before the content may have no semicolon.
  const followsDirective = site.content.start > site.body.start + 1;
  wrap(edits, site.content, site.result ? `{${code}}` : followsDirective ? `;${code}` : code);
  for (const [slot, hoist] of site.hoists.entries()) {
    wrap(edits, hoist, hoistCode(plan, site, slot));
    edits.replace(hoist.id, '');
    for (const signature of hoist.signatures) edits.replace(signature, ';');
  }
  for (const step of site.steps) {
    // A new parenthesis at either end would join two statements.
    if ('startsStatement' in step) edits.wrap(step, step.startsStatement ? '0,' : '', step.endsStatement ? ';' : '');
    for (const edit of stepEdits(plan, site, step)) applyEdit(edits, step, edit);
    // The operand of `return` may hold a comma.
    if (step.kind === 'return' && step.operand) edits.wrap(step.operand, '(', ')');
  }
}

function wrap(edits: Edits, span: Span, code: string): void {
  const hole = code.indexOf(HOLE);
  edits.wrap(span, code.slice(0, hole), code.slice(hole + 1));
}

function applyEdit(edits: Edits, step: Step, edit: StepEdit): void {
  const { start, end } = step;
  switch (edit.action) {
    case 'wrap':
      wrap(edits, edit.at ?? step, edit.code);
      break;
    case 'content':
      wrap(edits, { start: start + 1, end: end - 1 }, edit.code);
      break;
    case 'operand':
      if (step.kind === 'return' && end === edit.operand.end) edits.wrap(step, '', ';');
      wrap(edits, edit.operand, edit.code);
      break;
    case 'replace': {
      const [open, close = ''] = edit.code.split(HOLE);
      if (step.kind === 'return') edits.wrap(step, '{', '}');
      // The kind is the keyword.
      edits.replace({ start, end: start + step.kind.length }, open);
      if (edit.operand) edits.wrap(edit.operand, '', close);
      break;
    }
    case 'resources':
      edits.replace({ start, end: edit.resources[0].start }, 'const ');
      for (const [index, { comma, ...resource }] of edit.resources.entries()) {
        edits.wrap(resource, '', `;${edit.codes[index]}`);
        if (comma !== undefined) edits.replace({ start: comma, end: comma + 1 }, 'const ');
      }
      break;
    case 'loop-constant':
      edits.replace({ start, end: edit.resource.start }, 'const ');
      break;
  }
}
