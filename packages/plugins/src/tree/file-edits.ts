/** A plan, as edits to a syntax tree. */
import {
  contentCode,
  footerCode,
  headerCode,
  hoistCode,
  type Plan,
  type Removal,
  type Span,
  type Step,
  type StepEdit,
  siteBinding,
  stepEdits,
} from '@kronicler/transform';
import { PendingEdits, type Target, type TreeEdit } from './edit.ts';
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
    const template = {
      ...templates.plainStatements(contentCode(plan, site, binding)),
      renamed: { [binding]: siteBinding(plan, index) },
    };
    // In `a => b => c`, the inner function starts where the outer's body does.
    const aim = aimAt('function', { start: site.body.start - 1, end: site.body.end });
    edits.push({ ...aim, action: 'content', template, from: site.content.start });
    for (const [slot, hoist] of site.hoists.entries()) {
      const template = templates.plainStatements(hoistCode(plan, site, slot));
      edits.push({ ...aimAt('statement', hoist), action: 'hoist', template });
    }
    for (const step of site.steps) {
      for (const edit of stepEdits(plan, site, step)) edits.push(treeEdit(step, edit, templates));
    }
  }
  for (const removal of plan.removals) edits.push({ ...aimAt(REMOVED[removal.kind], removal), action: 'remove' });
  const hasSites = plan.sites.length > 0;
  return {
    header: templates.program(hasSites ? headerCode(plan) : ''),
    footer: templates.program(hasSites ? footerCode(plan) : ''),
    pending: new PendingEdits(edits),
  };
}

function aimAt(target: Target, { start, end }: Span): Pick<TreeEdit, 'target' | 'anchor' | 'end'> {
  return { target, anchor: start, end };
}

function treeEdit(step: Step, edit: StepEdit, templates: Templates): TreeEdit {
  const isSuspension = ['await', 'wait', 'yield', 'yield*'].includes(step.kind);
  const aim = aimAt(isSuspension ? 'suspension' : 'statement', ('at' in edit && edit.at) || step);
  const { action } = edit;
  if (action === 'loop-constant') return { ...aim, end: edit.body.end, action };
  if (action === 'resources')
    return { ...aim, action, templates: edit.codes.map((code) => templates.statements(code)) };
  const isExpression = isSuspension || action === 'operand';
  return { ...aim, action, template: isExpression ? templates.expression(edit.code) : templates.statements(edit.code) };
}
