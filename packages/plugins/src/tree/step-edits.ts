/** The edits inside a site, for trees. docs/emitted-code.md gives the code, and `step-code.ts` the same for text. */
import {
  type Hoist,
  identityCode,
  iteratingCode,
  leavingCode,
  type Operand,
  quotedCode,
  resourceCode,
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
export function valueCode(operand: Operand | undefined, hole: string, $: string): string {
  if (!operand) return 'void 0';
  return operand.anonymous ? `(${identityCode($)})(${hole})` : hole;
}

export function hoistEdit(hoist: Hoist, maker: string, templates: Templates): TreeEdit {
  const key = hoist.name === '__proto__' ? '["__proto__"]' : hoist.name;
  const template = templates.plainStatements(`function ${maker}(){return{${key}:${templates.hole}}.${hoist.name}}`);
  return { ...aimAt('statement', hoist), action: 'hoist', template };
}

export function stepEdits(step: Step, site: Site, $: string, templates: Templates): TreeEdit[] {
  const edits = innerEdits(step, site, $, templates);
  if (step.kind === 'wait' || !('quoted' in step && step.quoted)) return edits;
  const template = templates.expression(quotedCode(step, $).join(templates.hole));
  return [{ ...aimAt('suspension', step), action: 'wrap', template }, ...edits];
}

function innerEdits(step: Step, site: Site, $: string, templates: Templates): TreeEdit[] {
  const [f, v, r, x] = [`${$}f`, `${$}v`, `${$}r`, templates.hole];
  const isAsync = (site.flags & SITE_ASYNC) !== 0;
  const resume = `${f}&&${f}.resume()`;
  const thenResume = `finally{${resume}}`;
  const here = aimAt(['await', 'wait', 'yield', 'yield*'].includes(step.kind) ? 'suspension' : 'statement', step);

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
    expression('operand', `((${v})=${valueCode(operand, x, $)},${then})`, at);
  const resumeAfter = (): TreeEdit => expression('wrap', `((${v})=${x},${resume},${v})`);

  switch (step.kind) {
    case 'return': {
      if (isAsync && site.flags & SITE_GENERATOR) {
        return step.operand ? [hold(step.operand, `${f}&&${f}.wait(),${v}`)] : [];
      }
      return [statements('replace', `(${r})=${valueCode(step.operand, x, $)};${leavingCode(site, $)}`)];
    }
    case 'await':
      return [resumeAfter(), hold(step.operand, `${f}&&${f}.wait(),${v}`)];
    case 'wait':
      return [hold(step.operand, `${f}&&${f}.wait(),${v}`)];
    case 'resume-after':
      return [statements('wrap', `${x};${resume}`)];
    case 'yield': {
      if (!isAsync) {
        const hand = `${f}?yield*${f}.hand({value:${v},done:false}):yield ${v}`;
        return [expression('replace', `((${v})=${valueCode(step.operand, x, $)},${hand})`)];
      }
      const pause = `${f}&&${f}.pause()`;
      if (step.operand) return [resumeAfter(), hold(step.operand, `${pause},${v}`)];
      return [resumeAfter(), expression('replace', `yield(${pause},void 0)`)];
    }
    case 'yield*': {
      const operand = hold(step.operand, iteratingCode(isAsync ? 'iterateAsync' : 'iterate', $));
      return isAsync ? [resumeAfter(), operand] : [operand];
    }
    case 'resume':
      return [statements('content', `${resume};${x}`)];
    case 'keep-result':
      return [statements('content', `var ${$}s${step.slot}=${r};${x};${r}=${$}s${step.slot}`)];
    case 'resuming-loop':
      return [
        statements('wrap', `try{${x}}${thenResume}`),
        statements('wrap', `{${resume};${x}}`, aimAt('statement', step.body)),
      ];
    case 'for-await':
      return [hold(step.operand, iteratingCode('iterateAsync', $, step.subject))];
    case 'resource-block':
      return [statements('content', `try{${x}}${thenResume}`)];
    case 'resources': {
      const standIns = step.resources.map((resource) => templates.statements(resourceCode(resource, step.shared, $)));
      return [{ ...here, action: 'resources', templates: standIns }];
    }
    case 'loop-resource':
      return [
        { ...here, end: step.body.end, action: 'loop-constant' },
        statements(
          'wrap',
          `{try{${resourceCode(step.resource, false, $)};${x}}${thenResume}}`,
          aimAt('statement', step.body),
        ),
      ];
    case 'leave':
      return [statements('wrap', `{${f}&&${f}.leave();${x}}`)];
  }
}
