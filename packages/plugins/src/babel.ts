import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { CONFIG_FILE, loadSettings, type Options } from '@kronicler/config';
import { applyPlan } from './babel/apply.ts';
import { dialectOf } from './babel/dialect.ts';
import type { BabelApi, BabelFile } from './babel/node.ts';
import { fingerprint } from './fingerprint.ts';
import { isInModulePackage } from './package-type.ts';
import { createPlanner, warnOfOtherTree } from './tree/planner.ts';

const origin = 'kronicler/babel';

/** The Babel plugin: `plugins: [['kronicler/babel', options]]`. */
export default function kronicler(
  babel: object,
  options?: Options,
  dirname?: string,
): { name: string; visitor: object } {
  const api = babel as BabelApi;
  api.assertVersion('^7.0.0 || ^8.0.0');
  // `dirname` holds the Babel config that names the plugin, which in a shared preset is not the project.
  const cwd = dirname?.split(sep).includes('node_modules') ? undefined : dirname;
  const load = () => loadSettings(options, { cwd, origin });
  const settings = load();
  api.cache.using(() => fingerprint(load()));
  const configFile = join(settings.root, CONFIG_FILE);
  if (existsSync(configFile)) api.addExternalDependency?.(configFile);
  const planFor = createPlanner(settings);

  // Before every plugin's visitor, wherever this one is listed, so that the tree is still that of the user's text.
  function pre(file: BabelFile): void {
    const { program } = file.ast;
    const path = file.opts.filename ?? join(settings.root, 'unknown.js');
    const isModule = () => program.sourceType === 'module' && isInModulePackage(path);
    const plan = planFor(path, file.code, { ...dialectOf(file, api.types), isModule });
    if (!plan) return;
    if (applyPlan(program, plan, api.types, file.opts.parserOpts.startIndex ?? 0)) file.scope.crawl();
    else warnOfOtherTree(plan);
  }

  // @babel/register keys its cache on the JSON of the plugin.
  pre.toJSON = () => fingerprint(settings);
  const plugin = { name: 'kronicler', pre, visitor: {} };
  return plugin;
}

// babel-jest and babel-loader key their caches on the JSON of this function and its options, and never call it first.
Object.assign(kronicler, { toJSON: () => fingerprint() });
