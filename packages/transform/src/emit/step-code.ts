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

/** Makes an operand safe on the right of `=`. */
export function editValue(edits: Edits, operand: Operand): void {
  if (operand.anonymous) edits.wrap(operand, '(0,', ')');
}

/** What follows the assignment that a `return` becomes. */
export function leavingCode(site: Site, $: string): string {
  if (site.shape === 'labelled') return `break ${$}body`;
  return site.flags & SITE_FRAMED ? `return ${$}f?${$}f.result(${$}r):${$}r` : `${$}t&=-2;return ${$}r`;
}

export function editStep(edits: Edits, step: Step, site: Site, $: string): void {
  const [f, v, r] = [`${$}f`, `${$}v`, `${$}r`];
  const isAsync = (site.flags & SITE_ASYNC) !== 0;
  const resume = `${f}&&${f}.resume()`;
  const thenResume = `}finally{${resume}}`;

  /** `($v = operand, then)` */
  function hold(operand: Operand, then: string): void {
    edits.wrap(operand, `(${v}=`, `,${then})`);
    editValue(edits, operand);
  }

  /** Where semicolons are left out, a new parenthesis at either end would join two statements. */
  function surround(at: Suspension, open: string, close: string): void {
    edits.wrap(at, (at.startsStatement ? '0,' : '') + open, close + (at.endsStatement ? ';' : ''));
  }

  function standIn({ name, slot }: Resource, shared: boolean): string {
    return `await using ${$}d${slot}=${f}?${f}.dispose(${name},${shared}):${name}`;
  }

  switch (step.kind) {
    case 'return': {
      const { operand } = step;
      const value = operand?.anonymous ? '(0,' : '(';
      if (!isAsync || !(site.flags & SITE_GENERATOR)) {
        edits.replace(keyword(step, 'return'), operand ? `{${r}=` : `{${r}=void 0`);
        edits.wrap(step, '', `;${leavingCode(site, $)}}`);
        if (operand) edits.wrap(operand, value, ')');
      } else if (operand) {
        if (step.end === operand.end) edits.wrap(step, '', ';');
        edits.wrap(operand, `(${v}=${value}`, `),${f}&&${f}.wait(),${v})`);
      }
      break;
    }
    case 'await':
      surround(step, `(${v}=`, `,${resume},${v})`);
      hold(step.operand, `${f}&&${f}.wait(),${v}`);
      break;
    case 'yield':
      if (isAsync) {
        const pause = `${f}&&${f}.pause()`;
        surround(step, `(${v}=`, `${step.operand ? '' : `(${pause},void 0)`},${resume},${v})`);
        if (step.operand) hold(step.operand, `${pause},${v}`);
      } else {
        edits.replace(keyword(step, 'yield'), step.operand ? `${v}=` : `${v}=void 0`);
        surround(step, '(', `,${f}?yield*${f}.hand({value:${v},done:false}):yield ${v})`);
        if (step.operand) editValue(edits, step.operand);
      }
      break;
    case 'yield*':
      surround(step, isAsync ? `(${v}=` : '(', isAsync ? `,${resume},${v})` : ')');
      hold(step.operand, `${f}?${f}.${isAsync ? 'iterateAsync' : 'iterate'}(${v}):${v}`);
      break;
    case 'resume':
      edits.wrap(inside(step), `${resume};`, '');
      break;
    case 'keep-result':
      edits.wrap(inside(step), `var ${$}s${step.slot}=${r};`, `;${r}=${$}s${step.slot}`);
      break;
    case 'for-await':
      edits.wrap(step, 'try{', thenResume);
      hold(step.operand, `${f}?${f}.iterateAsync(${v}):${v}`);
      edits.wrap(step.body, `{${resume};`, '}');
      break;
    case 'resource-block':
      edits.wrap(inside(step), 'try{', thenResume);
      break;
    case 'resources':
      edits.replace({ start: step.start, end: step.resources[0].start }, 'const ');
      edits.wrap(step, '', ';');
      for (const resource of step.resources) {
        edits.wrap(resource, '', `;${standIn(resource, step.shared)}`);
        if (resource.comma !== undefined) edits.replace({ start: resource.comma, end: resource.comma + 1 }, ';const ');
      }
      break;
    case 'loop-resource':
      edits.replace({ start: step.start, end: step.resource.start }, 'const ');
      edits.wrap(step.body, `{try{${standIn(step.resource, false)};`, `${thenResume}}`);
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
