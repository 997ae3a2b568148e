/** Code that another tool takes out of its file, to run where no probe can. */

import type { CallExpression, Class, Node } from 'oxc-parser';
import { pathOf } from './names.ts';
import { isIdentifier, unwrap } from './syntax.ts';
import { FOREIGN_DIRECTIVES, WORKLET_TAKERS } from './tables.ts';

/** Whether a function's body, or a file, says by a directive that it is foreign. */
export function hasForeignDirective(directives: string[]): boolean {
  return directives.some((directive) => FOREIGN_DIRECTIVES.includes(directive));
}

export function isWorkletClass({ body }: Class): boolean {
  return body.body.some((member) => 'key' in member && isIdentifier(member.key, '__workletClass'));
}

/** A call such as `useAnimatedStyle(…)` or `Gesture.Tap().onEnd(…)`. */
export function takesWorklets(call: CallExpression, text: string): boolean {
  const callee = unwrap(call.callee);
  const name = callee.type === 'MemberExpression' ? callee.property : callee;
  if (name.type !== 'Identifier') return false;
  // Any program may have a `withTiming` of its own.
  if (WORKLET_TAKERS.includes(name.name)) return !name.name.startsWith('with') || text.includes('reanimated');
  return name.name.startsWith('on') && rootOf(callee) === 'Gesture';
}

function rootOf(node: Node): string | undefined {
  const inner = unwrap(node);
  if (inner.type === 'CallExpression') return rootOf(inner.callee);
  return inner.type === 'MemberExpression' ? rootOf(inner.object) : pathOf(inner)?.[0];
}

/** The variables that such a call is given, alone or as an object's values. They hold worklets too. */
export function passedNames(call: CallExpression): string[] {
  return call.arguments
    .map(unwrap)
    .flatMap((value): Node[] =>
      value.type === 'ObjectExpression'
        ? value.properties.map((item) => ('value' in item ? item.value : item))
        : [value],
    )
    .flatMap((value) => (value.type === 'Identifier' ? [value.name] : []));
}
