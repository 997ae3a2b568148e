/** The edits inside a site, for text and trees alike: its returns and the points where it suspends. */
import { SITE_ASYNC } from '@kronicler/config/site-flags';
import type { Operand, Plan, Resource, Site, Span, Step } from '../plan.ts';
import { fill, HOLE, quote, STATEMENTS } from './fill.ts';
import * as probes from './probes.ts';
import { finishCode, isAsyncGenerator, valueCode } from './site-code.ts';

export type StepEdit =
  /** The step's node, or the statement `at` inside it, goes in the code's hole. */
  | { action: 'wrap'; code: string; at?: Span }
  /** The statements of the step's block go in the hole. */
  | { action: 'content'; code: string }
  /** The operand of a `return`, `await`, `yield` or `for…of` goes in the hole. */
  | { action: 'operand'; code: string; operand: Operand }
  /** The code takes the node's place, and holds its operand if it has one. */
  | { action: 'replace'; code: string; operand?: Operand }
  /** Each declarator of an `await using` becomes a `const` statement, followed by its code. */
  | { action: 'resources'; codes: string[]; resources: Resource[] }
  /** The declaration in the head of a `for…of` becomes `const`. */
  | { action: 'loop-constant'; resource: Resource; body: Span };

/** The outer come first. */
export function stepEdits(plan: Plan, site: Site, step: Step): StepEdit[] {
  const isAsync = (site.flags & SITE_ASYNC) !== 0;
  const wrap = (template: string): StepEdit => ({ action: 'wrap', code: fill(plan, template, HOLE) });
  const wrapStatement = (template: string): StepEdit => ({ action: 'wrap', code: fill(plan, template, STATEMENTS) });
  const wrapBody = (at: Span, code: string): StepEdit => ({ action: 'wrap', code: fill(plan, probes.BLOCK, code), at });
  const content = (template: string, name = ''): StepEdit => ({
    action: 'content',
    code: fill(plan, template, STATEMENTS, name),
  });
  const hold = (operand: Operand, template: string, more = ''): StepEdit => ({
    action: 'operand',
    code: fill(plan, template, valueCode(plan, operand), more),
    operand,
  });
  const standIn = ({ name, slot }: Resource, shared: boolean): string => {
    const [own, waiter] = ['d', 'w'].map((letter) => `${plan.localPrefix}${letter}${slot}`);
    return fill(plan, shared ? probes.SHARED_STAND_IN : probes.STAND_IN, own, name, waiter);
  };

  switch (step.kind) {
    case 'return': {
      const { operand } = step;
      if (isAsyncGenerator(site)) return operand ? [hold(operand, probes.THEN_WAIT)] : [];
      const leave = site.shape === 'labelled' ? fill(plan, probes.BREAK) : finishCode(plan, site, probes.RESULT);
      return [{ action: 'replace', code: fill(plan, probes.RETURN, valueCode(plan, operand), leave), operand }];
    }
    case 'wait':
      return [hold(step.operand, probes.THEN_WAIT)];
    case 'await':
    case 'yield':
    case 'yield*': {
      const { operand } = step;
      const edits = [
        step.constructed && probes.CONSTRUCTED,
        step.quoted && probes.QUOTED,
        isAsync && probes.THEN_RESUME,
      ]
        .filter((template) => template !== false)
        .map(wrap);
      if (step.kind === 'await') edits.push(hold(step.operand, probes.THEN_WAIT));
      else if (step.kind === 'yield*') edits.push(hold(step.operand, isAsync ? probes.ITERATE_ASYNC : probes.ITERATE));
      else if (isAsync && operand) edits.push(hold(operand, probes.THEN_PAUSE));
      else {
        const value = isAsync ? fill(plan, probes.THEN_PAUSE, probes.UNDEFINED) : valueCode(plan, operand);
        edits.push({
          action: 'replace',
          code: fill(plan, isAsync ? probes.PLAIN_YIELD : probes.YIELD, value),
          operand,
        });
      }
      return edits;
    }
    case 'resume':
      return [content(probes.RESUME_FIRST)];
    case 'resume-after':
      return (step.needsBlock ? [probes.BLOCK, probes.RESUME_AFTER] : [probes.RESUME_AFTER]).map(wrapStatement);
    case 'keep-result':
      return [content(probes.KEEP_RESULT, `${plan.localPrefix}s${step.slot}`)];
    case 'resuming-loop':
      return [wrapStatement(probes.RESUME_FINALLY), wrapBody(step.body, fill(plan, probes.RESUME_FIRST, STATEMENTS))];
    case 'for-await':
      return [hold(step.operand, probes.ITERATE_ASYNC, quote(step.subject))];
    case 'resource-block':
      return [content(probes.RESUME_FINALLY)];
    case 'resources': {
      const { resources, shared } = step;
      return [{ action: 'resources', codes: resources.map((resource) => standIn(resource, shared)), resources }];
    }
    case 'loop-resource': {
      const { resource, body } = step;
      const code = fill(plan, probes.RESUME_FINALLY, standIn(resource, false) + STATEMENTS);
      return [{ action: 'loop-constant', resource, body }, wrapBody(body, code)];
    }
    case 'leave':
      return [wrapStatement(probes.LEAVE_FIRST)];
  }
}
