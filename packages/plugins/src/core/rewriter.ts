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
  type Site,
  type Warning,
} from '@kronicler/transform';
import { componentScripts } from './component.ts';
import { isOwnFile } from './own-package.ts';

export const SCRIPT_FILE: RegExp = /\.(?:[cm]?[jt]s|[jt]sx)$/;
export const COMPONENT_FILE: RegExp = /\.(?:vue|svelte)$/;

export interface Outcome {
  /** Absent when the file stays as it is. */
  output?: Rewritten;
  sites?: Site[];
  warnings: Warning[];
}

export interface Rewriter {
  /** `undefined` for a file that need not be read. */
  rulesFor(path: string): FileRules | undefined;
  rewrite(text: string, path: string, options?: FileOptions): Outcome;
}

interface FileOptions extends PlanOptions, RewriteOptions {
  /** Has the last word on which sites are captured. */
  chooseSites?(planned: Site[]): Site[];
}

export function createRewriter(settings: Settings): Rewriter {
  const lookUp = compileRules(settings);
  const rulesFor = (path: string): FileRules | undefined => (isOwnFile(path) ? undefined : lookUp(path));
  return {
    rulesFor,
    rewrite(text, path, options) {
      const rules = rulesFor(path);
      if (!rules || !needsParser(text, rules)) return { warnings: [] };
      if (COMPONENT_FILE.test(path)) return rewriteComponent(text, path, rules);
      const plan = planFile(text, rules, options);
      if (plan && options?.chooseSites) plan.sites = options.chooseSites(plan.sites);
      return { output: plan && rewrite(text, plan, options), sites: plan?.sites, warnings: plan?.warnings ?? [] };
    },
  };
}

/** Where nothing is captured, a file is parsed only to compile its decorators away. */
export function needsParser(text: string, rules: FileRules): boolean {
  return mayCapture(rules.enabled ? text : withoutCommentMarkers(text), rules);
}

/** Line by line, so that a regular expression or JSX that looks like a comment can mislead it only so far. */
function withoutCommentMarkers(text: string): string {
  if (!text.includes('@capture')) return text;
  const stringOrComment = /(["'`])(?:\\.|(?!\1)[^\\\n])*\1|\/\/.*|(?:\/\*|^[ \t]*(?=\*+(?:\s|\/|@))).*?(?:\*\/|$)/gm;
  return text.replace(stringOrComment, (token, quote) => (quote ? token : ''));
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
