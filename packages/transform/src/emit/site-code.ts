/** The code round a site's content, for text and trees alike. */
import { SITE_ASYNC, SITE_FRAMED, SITE_GENERATOR } from '@kronicler/config/site-flags';
import type { Operand, Plan, Site } from '../plan.ts';
import { fill, HOLE, STATEMENTS } from './fill.ts';
import * as probes from './probes.ts';

export function isAsyncGenerator({ flags }: Site): boolean {
  return (flags & SITE_ASYNC) !== 0 && (flags & SITE_GENERATOR) !== 0;
}

/** An operand, which may be absent, made safe for the right of `=`. */
export function valueCode(plan: Plan, operand: Operand | undefined): string {
  if (!operand) return probes.UNDEFINED;
  return operand.anonymous ? fill(plan, probes.UNNAMED, HOLE) : HOLE;
}

/** Tells the probes that the call has returned what the template `value` gives, and returns that. */
export function finishCode(plan: Plan, { flags, isDerived }: Site, value: string): string {
  const framed = isDerived ? probes.FINISH_FRAMED_DERIVED : probes.FINISH_FRAMED;
  const plain = isDerived ? probes.FINISH_PLAIN_DERIVED : probes.FINISH_PLAIN;
  return fill(plan, flags & SITE_FRAMED ? framed : plain, fill(plan, value));
}

const makerOf = (plan: Plan, slot: number): string => `${plan.localPrefix}h${slot}`;

/** Takes the place of a site's hoisted declaration, and holds it as an anonymous function. */
export function hoistCode(plan: Plan, site: Site, slot: number): string {
  const { name } = site.hoists[slot];
  return fill(
    plan,
    probes.HOISTED_MAKER,
    HOLE,
    makerOf(plan, slot),
    name === '__proto__' ? '["__proto__"]' : name,
    name,
  );
}

/** `binding` is what the entry probe calls. */
export function contentCode(plan: Plan, site: Site, binding: string): string {
  const { shape, options } = site;
  let content = site.hoists
    .map(({ name }, slot) => fill(plan, probes.HOISTED_VARIABLE, name, makerOf(plan, slot)))
    .join('');
  content += site.result ? fill(plan, probes.CONCISE_CONTENT, valueCode(plan, site.result)) : STATEMENTS;
  if (shape === 'labelled')
    content = fill(plan, site.returnsFromBlock ? probes.LABELLED_TRY : probes.LABELLED_CONTENT, content);
  const finished = (): string =>
    content + finishCode(plan, site, shape === 'direct' ? probes.UNDEFINED : probes.RESULT);
  const enter = (template: string): string => fill(plan, template, binding, options?.parameters?.join() ?? '');

  if (site.flags & SITE_FRAMED) {
    const usual = isAsyncGenerator(site) ? probes.GUARD_ASYNC_GENERATOR : probes.GUARD_FRAMED;
    const guard = options?.errors || options?.preset ? probes.GUARD_KEEPING_ERROR : usual;
    return enter(probes.ENTER_FRAMED) + fill(plan, guard, isAsyncGenerator(site) ? content : finished());
  }
  if (shape !== 'direct')
    return enter(probes.ENTER_PLAIN_WITH_RESULT) + fill(plan, probes.GUARD_PLAIN_WITH_RESULT, finished());
  const returns = site.steps.some(({ kind }) => kind === 'return');
  return enter(returns ? probes.ENTER_PLAIN_WITH_RESULT : probes.ENTER_PLAIN) + fill(plan, probes.GUARD_PLAIN, content);
}
