/** What every host that edits text shares: settings in, rewritten files out. */
import type { Settings } from '@kronicler/config';
import {
  compileRules,
  type FileRules,
  mayCapture,
  type PlanOptions,
  planFile,
  type RewriteOptions,
  type Rewritten,
  rewrite,
  type Warning,
} from '@kronicler/transform';
import { componentScripts } from './component.ts';
import { isOwnFile } from './own-package.ts';

export const SCRIPT_FILE: RegExp = /\.(?:[cm]?[jt]s|[jt]sx)$/;
export const COMPONENT_FILE: RegExp = /\.(?:vue|svelte)$/;

export interface Outcome {
  /** Absent when the file stays as it is. */
  output?: Rewritten;
  warnings: Warning[];
}

export interface Rewriter {
  /** `undefined` for a file that need not be read. */
  rulesFor(path: string): FileRules | undefined;
  rewrite(text: string, path: string, options?: PlanOptions & RewriteOptions): Outcome;
}

export function createRewriter(settings: Settings): Rewriter {
  const lookUp = compileRules(settings);
  const rulesFor = (path: string): FileRules | undefined => (isOwnFile(path) ? undefined : lookUp(path));
  return {
    rulesFor,
    rewrite(text, path, options) {
      const rules = rulesFor(path);
      if (!rules || !mayCapture(text, rules)) return { warnings: [] };
      if (COMPONENT_FILE.test(path)) return rewriteComponent(text, path, rules);
      const plan = planFile(text, rules, options);
      return { output: plan && rewrite(text, plan, options), warnings: plan?.warnings ?? [] };
    },
  };
}

function rewriteComponent(text: string, path: string, rules: FileRules): Outcome {
  const scripts = componentScripts(text, path);
  const plan = scripts && planFile(scripts.text, rules, { language: scripts.language, isModule: () => true });
  if (!plan) return { warnings: [] };
  return {
    output: rewrite(text, { ...plan, link: 'import' }, { fileCodeAt: scripts.fileCodeAt }),
    warnings: plan.warnings,
  };
}
