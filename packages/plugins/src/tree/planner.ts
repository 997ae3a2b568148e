/** What the hosts that edit a tree share: settings in, plans out, warnings on standard error. */
import type { Settings } from '@kronicler/config';
import { type Plan, type PlanOptions, planFile } from '@kronicler/transform';
import { createRewriter, needsParser, SCRIPT_FILE } from '../core/rewriter.ts';

export interface PlannerOptions extends PlanOptions {
  /** The text to plan from, with every position kept, where our parser cannot read the file's own. */
  standIn?: () => string;
}

/** Gives `undefined` for a file that stays as it is. */
export type Planner = (path: string, text: string, options: PlannerOptions) => Plan | undefined;

export function createPlanner(settings: Settings): Planner {
  const { rulesFor } = createRewriter(settings);
  return (path, text, options) => {
    const rules = SCRIPT_FILE.test(path) ? rulesFor(path) : undefined;
    if (!rules || !needsParser(text, rules)) return undefined;
    const plan = planFile(options.standIn?.() ?? text, rules, options);
    for (const { message } of plan?.warnings ?? []) warn(message);
    return plan && plan.sites.length + plan.removals.length > 0 ? plan : undefined;
  };
}

/** Neither compiler lets a plugin warn, and a diagnostic of ours would change tsc's exit code. */
export function warn(message: string): void {
  console.warn(`kronicler: ${message}`);
}

export function warnOfOtherTree(plan: Plan): void {
  warn(`${plan.file}: nothing is captured, since another plugin has changed its functions. Put Kronicler first.`);
}
