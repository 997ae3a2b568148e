/** The edits inside a site, for trees. docs/emitted-code.md gives the code, and `step-code.ts` the same for text. */
import {
  type Hoist,
  leavingCode,
  type Operand,
  type Resource,
  SITE_ASYNC,
  SITE_GENERATOR,
  type Site,
  type Span,
  type Step,
} from '@kronicler/transform';
import type { Target, TreeEdit } from './edit.ts';
import type { Templates } from './template.ts';

export function aimAt(target: Target, { start, end }: Span): Pick<TreeEdit, 'target' | 'anchor' | 'end'> {
  return { target, anchor: start, end };
}

/** An operand, made safe on the right of `=`. */
export function valueCode(operand: Operand | undefined, hole: string): string {
  if (!operand) return 'void 0';
  return operand.anonymous ? `(0,${hole})` : hole;
}

export function hoistEdit(hoist: Hoist, maker: string, templates: Templates): TreeEdit {
  const key = hoist.name === '__proto__' ? '["__proto__"]' : hoist.name;
  const template = templates.plainStatements(`function ${maker}(){return{${key}:${templates.hole}}.${hoist.name}}`);
  return { ...aimAt('statement', hoist), action: 'hoist', template };
}

export function stepEdits(step: Step, site: Site, $: string, templates: Templates): TreeEdit[] {
  const [f, v, r, x] = [`${$}f`, `${$}v`, `${$}r`, templates.hole];
  const isAsync = (site.flags & SITE_ASYNC) !== 0;
  const resume = `${f}&&${f}.resume()`;
  const thenResume = `finally{${resume}}`;
  const here = aimAt(['await', 'yield', 'yield*'].includes(step.kind) ? 'suspension' : 'statement', step);

  const statements = (action: 'content' | 'wrap' | 'replace', code: string, at = here): TreeEdit => ({
    ...at,
    action,
    template: templates.statements(code),
  });
  const expression = (action: 'operand' | 'wrap' | 'replace', code: string, at = here): TreeEdit => ({
    ...at,
    action,
    template: templates.expression(code),
  });
  const hold = (operand: Operand, then: string, at = here): TreeEdit =>
    expression('operand', `(${v}=${valueCode(operand, x)},${then})`, at);
  const resumeAfter = (): TreeEdit => expression('wrap', `(${v}=${x},${resume},${v})`);
  const standIn = ({ name, slot }: Resource, shared: boolean): string =>
    `await using ${$}d${slot}=${f}?${f}.dispose(${name},${shared}):${name}`;

  switch (step.kind) {
    case 'return': {
      if (isAsync && site.flags & SITE_GENERATOR) {
        return step.operand ? [hold(step.operand, `${f}&&${f}.wait(),${v}`)] : [];
      }
      return [statements('replace', `${r}=${valueCode(step.operand, x)};${leavingCode(site, $)}`)];
    }
    case 'await':
      return [resumeAfter(), hold(step.operand, `${f}&&${f}.wait(),${v}`)];
    case 'yield': {
      if (!isAsync) {
        const hand = `${f}?yield*${f}.hand({value:${v},done:false}):yield ${v}`;
        return [expression('replace', `(${v}=${valueCode(step.operand, x)},${hand})`)];
      }
      const pause = `${f}&&${f}.pause()`;
      if (step.operand) return [resumeAfter(), hold(step.operand, `${pause},${v}`)];
      return [resumeAfter(), expression('replace', `yield(${pause},void 0)`)];
    }
    case 'yield*': {
      const operand = hold(step.operand, `${f}?${f}.${isAsync ? 'iterateAsync' : 'iterate'}(${v}):${v}`);
      return isAsync ? [resumeAfter(), operand] : [operand];
    }
    case 'resume':
      return [statements('content', `${resume};${x}`)];
    case 'keep-result':
      return [statements('content', `var ${$}s${step.slot}=${r};${x};${r}=${$}s${step.slot}`)];
    case 'for-await':
      return [
        statements('wrap', `try{${x}}${thenResume}`),
        hold(step.operand, `${f}?${f}.iterateAsync(${v}):${v}`, { ...here, anchor: step.operand.start }),
        statements('wrap', `{${resume};${x}}`, aimAt('statement', step.body)),
      ];
    case 'resource-block':
      return [statements('content', `try{${x}}${thenResume}`)];
    case 'resources': {
      const standIns = step.resources.map((resource) => templates.statements(standIn(resource, step.shared)));
      return [{ ...here, action: 'resources', templates: standIns }];
    }
    case 'loop-resource':
      return [
        { ...here, end: step.body.end, action: 'loop-constant' },
        statements('wrap', `{try{${standIn(step.resource, false)};${x}}${thenResume}}`, aimAt('statement', step.body)),
      ];
    case 'leave':
      return [statements('wrap', `{${f}&&${f}.leave();${x}}`)];
  }
}
