/** A plan, as edits to a syntax tree. */
import { contentCode, footerCode, headerCode, type Plan, type Removal, siteBinding } from '@kronicler/transform';
import { PendingEdits, type Target, type TreeEdit } from './edit.ts';
import { aimAt, hoistEdit, stepEdits, valueCode } from './step-edits.ts';
import { type Template, Templates } from './template.ts';

export interface FileEdits {
  /** Goes first, after the directives. */
  header: Template;
  /** Goes last. */
  footer: Template;
  pending: PendingEdits;
}

const REMOVED: Record<Removal['kind'], Target> = {
  decorator: 'decorator',
  import: 'statement',
  specifier: 'specifier',
};

export function fileEdits(plan: Plan): FileEdits {
  const $ = plan.localPrefix;
  const templates = new Templates($);
  const binding = `${$}binding`;
  const edits: TreeEdit[] = [];
  for (const [index, site] of plan.sites.entries()) {
    const { open, close } = contentCode(plan, site, binding);
    const content = site.result ? valueCode(site.result, templates.hole, $) : templates.hole;
    const template = {
      ...templates.plainStatements(open + content + close),
      renamed: { [binding]: siteBinding(plan, index) },
    };
    // In `a => b => c`, the inner function starts where the outer's body does.
    const aim = aimAt('function', { start: site.body.start - 1, end: site.body.end });
    edits.push({ ...aim, action: 'content', template, from: site.content.start });
    for (const [slot, hoist] of site.hoists.entries()) edits.push(hoistEdit(hoist, `${$}h${slot}`, templates));
    for (const step of site.steps) edits.push(...stepEdits(step, site, $, templates));
  }
  for (const removal of plan.removals) edits.push({ ...aimAt(REMOVED[removal.kind], removal), action: 'remove' });
  const hasSites = plan.sites.length > 0;
  return {
    header: templates.program(hasSites ? headerCode(plan) : ''),
    footer: templates.program(hasSites ? footerCode(plan) : ''),
    pending: new PendingEdits(edits),
  };
}
