/** The text of one site. docs/emitted-code.md shows it laid out. */
import { type Hoist, type Plan, SITE_ASYNC, SITE_FRAMED, SITE_GENERATOR, type Site } from '../plan.ts';
import type { Edits } from './edits.ts';
import { siteBinding } from './file-code.ts';
import { editStep, editValue, returningCode } from './step-code.ts';

/** `before` is statements to put ahead of the entry probe. */
export function editSite(edits: Edits, plan: Plan, index: number, before: string): void {
  const site = plan.sites[index];
  const $ = plan.localPrefix;
  const { open: enter, close } = contentCode(plan, site, siteBinding(plan, index));
  const open = before + enter;
  if (site.result) {
    edits.wrap(site.content, `{${open}`, `${close}}`);
    editValue(edits, site.result, $);
  } else {
    // A directive before the content may have no semicolon.
    edits.wrap(site.content, site.content.start > site.body.start + 1 ? `;${open}` : open, close);
  }
  for (const [slot, hoist] of site.hoists.entries()) editHoist(edits, hoist, `${$}h${slot}`);
  for (const step of site.steps) editStep(edits, step, site, $);
}

/** The statements around a site's content, for text and trees alike. `binding` is what the entry probe calls. */
export function contentCode(plan: Plan, site: Site, binding: string): { open: string; close: string } {
  const $ = plan.localPrefix;
  const framed = (site.flags & SITE_FRAMED) !== 0;
  const isAsyncGenerator = (site.flags & SITE_ASYNC) !== 0 && (site.flags & SITE_GENERATOR) !== 0;
  const hasResult = site.shape !== 'direct' || (!isAsyncGenerator && site.steps.some((step) => step.kind === 'return'));
  const suspends =
    framed && site.steps.some((step) => 'operand' in step && (step.kind !== 'return' || isAsyncGenerator));

  const variables = `${hasResult ? `,${$}r` : ''}${suspends ? `,${$}v` : ''}`;
  const values = site.options?.parameters?.join() ?? '';
  const enter = `var ${$}${framed ? 'f' : 't'}=typeof ${binding}=="function"?${binding}(${values}):0${variables};try{`;
  const leave = closingCode(site, plan, framed, isAsyncGenerator);
  const hoisted = site.hoists.map(({ name }, slot) => `var ${name}=${$}h${slot}();`).join('');
  // The content's last statement may have no semicolon.
  if (site.result) return { open: `${enter}(${$}r)=`, close: `;${leave}` };
  if (site.shape === 'labelled') {
    // At ES5, tsc and SWC take `break` to the label of a plain block for a break from the outermost loop in it.
    const [before, after] = site.returnsFromBlock ? ['try', 'finally{}'] : ['', ''];
    return { open: `${enter}${$}body:${before}{${hoisted}`, close: `;(${$}r)=void 0}${after}${leave}` };
  }
  return { open: enter + hoisted, close: `;${leave}` };
}

/** From the end of the user's code to the end of `finally`. */
function closingCode(site: Site, plan: Plan, framed: boolean, isAsyncGenerator: boolean): string {
  const $ = plan.localPrefix;
  const exit = `${plan.filePrefix}exit`;
  if (!framed && site.shape === 'direct') return `${$}t&=-2}finally{${$}t&&${exit}(${$}t)}`;
  if (!framed) return `${returningCode(site, $, `${$}r`)}}finally{${$}t&&${exit}(${$}t,${$}r)}`;
  const keepsError = Boolean(site.options?.errors || site.options?.preset);
  const fail = `catch(${$}e){${$}f&&${$}f.fail(${keepsError ? `${$}e` : ''});throw ${$}e}`;
  const last = `${keepsError || isAsyncGenerator ? fail : ''}finally{${$}f&&${$}f.exit()}`;
  if (isAsyncGenerator) return `}${last}`;
  const result = site.shape === 'direct' ? 'void 0' : `${$}r`;
  return `${returningCode(site, $, result)}}${last}`;
}

/**
 * Moving the declaration to the top of the block would move its lines. So it stays, inside a hoisted function that the
 * top of the block calls. It takes its name from a property, since a name of its own would shadow the variable.
 */
function editHoist(edits: Edits, hoist: Hoist, maker: string): void {
  const key = hoist.name === '__proto__' ? '["__proto__"]' : hoist.name;
  edits.wrap(hoist, `function ${maker}(){return{${key}:`, `}.${hoist.name}}`);
  edits.replace(hoist.id, '');
  for (const signature of hoist.signatures) edits.replace(signature, ';');
}
