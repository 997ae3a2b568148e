/** The text of the edits inside a site: its returns and the points where it suspends. */
import {
  type Operand,
  type Resource,
  SITE_ASYNC,
  SITE_FRAMED,
  SITE_GENERATOR,
  type Site,
  type Span,
  type Step,
  type Suspension,
} from '../plan.ts';
import type { Edits } from './edits.ts';
import { quote } from './file-code.ts';

/** A function that gives back its argument. */
export function identityCode($: string): string {
  return `function(${$}x){return ${$}x}`;
}

/**
 * What goes round a suspension that is quoted. V8 quotes an optional chain as it does the suspension: "(intermediate value)". A
 * minifier would drop the `?.` of a callee that is sure to be there.
 */
export function quotedCode({ constructed }: Suspension, $: string): [open: string, close: string] {
  const [open, close] = [`((${$}v)=`, `,${$}f?${$}f.same:${identityCode($)})?.(${$}v)`];
  return constructed ? [`(0,${open}`, `${close})`] : [open, close];
}

/** Makes an operand safe on the right of `=`. V8 names no function after a variable that gets it from a call. */
export function editValue(edits: Edits, operand: Operand, $: string): void {
  if (operand.anonymous) edits.wrap(operand, `(${identityCode($)})((`, '))');
}

/** Tells the probes that the call has returned `value`, and returns it. */
export function returningCode(site: Site, $: string, value: string): string {
  const framed = (site.flags & SITE_FRAMED) !== 0;
  if (!site.isDerived) return framed ? `return ${$}f?${$}f.result(${value}):${value}` : `${$}t&=-2;return ${value}`;
  // At ES5, only a bare `return` gives what the base class's constructor returned.
  return `${framed ? `${$}f&&${$}f.result(${value})` : `${$}t&=-2`};if(${value}!==void 0)return ${value};return`;
}

/** What follows the assignment that a `return` becomes. */
export function leavingCode(site: Site, $: string): string {
  return site.shape === 'labelled' ? `break ${$}body` : returningCode(site, $, `${$}r`);
}

/** What follows the `const` that an `await using` resource becomes. */
export function resourceCode({ name, slot }: Resource, shared: boolean, $: string): string {
  const standIn = `await using ${$}d${slot}=${$}f?${$}f.dispose(${name}${shared ? ',true' : ''}):${name}`;
  return shared ? standIn : `${standIn};using ${$}w${slot}=${$}f?${$}f.waiter(${name}):null`;
}

/** What follows `$v = operand` where the operand is iterated. V8 would quote a call that came last. */
export function iteratingCode(method: string, $: string, subject?: string): string {
  return `${$}f&&(${$}v=${$}f.${method}(${$}v${subject ? `,${quote(subject)}` : ''})),${$}v`;
}

export function editStep(edits: Edits, step: Step, site: Site, $: string): void {
  const [f, v, r] = [`${$}f`, `${$}v`, `${$}r`];
  const isAsync = (site.flags & SITE_ASYNC) !== 0;
  const resume = `${f}&&${f}.resume()`;
  const thenResume = `}finally{${resume}}`;

  /** `($v = operand, then)` */
  function hold(operand: Operand, then: string): void {
    edits.wrap(operand, `((${v})=`, `,${then})`);
    editValue(edits, operand, $);
  }

  /** Where semicolons are left out, a new parenthesis at either end would join two statements. */
  function surround(at: Suspension, open: string, close: string): void {
    const [before, after] = at.quoted ? quotedCode(at, $) : ['', ''];
    edits.wrap(at, (at.startsStatement ? '0,' : '') + before + open, close + after + (at.endsStatement ? ';' : ''));
  }

  switch (step.kind) {
    case 'return': {
      const { operand } = step;
      if (!isAsync || !(site.flags & SITE_GENERATOR)) {
        edits.replace(keyword(step, 'return'), operand ? `{(${r})=` : `{(${r})=void 0`);
        edits.wrap(step, '', `;${leavingCode(site, $)}}`);
        if (operand) edits.wrap(operand, '(', ')');
      } else if (operand) {
        if (step.end === operand.end) edits.wrap(step, '', ';');
        edits.wrap(operand, `((${v})=(`, `),${f}&&${f}.wait(),${v})`);
      }
      if (operand) editValue(edits, operand, $);
      break;
    }
    case 'await':
      surround(step, `((${v})=`, `,${resume},${v})`);
      hold(step.operand, `${f}&&${f}.wait(),${v}`);
      break;
    case 'wait':
      hold(step.operand, `${f}&&${f}.wait(),${v}`);
      break;
    case 'resume-after':
      edits.wrap(step, step.needsBlock ? '{' : '', `;${resume};${step.needsBlock ? '}' : ''}`);
      break;
    case 'yield':
      if (isAsync) {
        const pause = `${f}&&${f}.pause()`;
        surround(step, `((${v})=`, `${step.operand ? '' : `(${pause},void 0)`},${resume},${v})`);
        if (step.operand) hold(step.operand, `${pause},${v}`);
      } else {
        edits.replace(keyword(step, 'yield'), step.operand ? `(${v})=` : `(${v})=void 0`);
        surround(step, '(', `,${f}?yield*${f}.hand({value:${v},done:false}):yield ${v})`);
        if (step.operand) editValue(edits, step.operand, $);
      }
      break;
    case 'yield*':
      surround(step, isAsync ? `((${v})=` : '(', isAsync ? `,${resume},${v})` : ')');
      hold(step.operand, iteratingCode(isAsync ? 'iterateAsync' : 'iterate', $));
      break;
    case 'resume':
      edits.wrap(inside(step), `${resume};`, '');
      break;
    case 'keep-result':
      edits.wrap(inside(step), `var ${$}s${step.slot}=${r};`, `;${r}=${$}s${step.slot}`);
      break;
    case 'resuming-loop':
      edits.wrap(step, 'try{', thenResume);
      edits.wrap(step.body, `{${resume};`, '}');
      break;
    case 'for-await':
      hold(step.operand, iteratingCode('iterateAsync', $, step.subject));
      break;
    case 'resource-block':
      edits.wrap(inside(step), 'try{', thenResume);
      break;
    case 'resources':
      edits.replace({ start: step.start, end: step.resources[0].start }, 'const ');
      edits.wrap(step, '', ';');
      for (const resource of step.resources) {
        edits.wrap(resource, '', `;${resourceCode(resource, step.shared, $)}`);
        if (resource.comma !== undefined) edits.replace({ start: resource.comma, end: resource.comma + 1 }, ';const ');
      }
      break;
    case 'loop-resource':
      edits.replace({ start: step.start, end: step.resource.start }, 'const ');
      edits.wrap(step.body, `{try{${resourceCode(step.resource, false, $)};`, `${thenResume}}`);
      break;
    case 'leave':
      edits.wrap(step, `{${f}&&${f}.leave();`, '}');
      break;
  }
}

function keyword({ start }: Span, word: string): Span {
  return { start, end: start + word.length };
}

function inside(block: Span): Span {
  return { start: block.start + 1, end: block.end - 1 };
}
