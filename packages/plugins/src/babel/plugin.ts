import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { CONFIG_FILE } from '@kronicler/config';
import { loadHostSettings } from '../core/coverage.ts';
import { fingerprint } from '../core/fingerprint.ts';
import { isInModulePackage } from '../core/package-type.ts';
import { createPlanner, warnOfOtherTree } from '../tree/planner.ts';
import { applyPlan } from './apply.ts';
import { dialectOf } from './dialect.ts';
import { type BlockPath, keepNames } from './keep-names.ts';
import { writeSettingsFile } from './loader-cache.ts';
import type { BabelApi, BabelFile } from './node.ts';

/** `dirname` is the folder of the Babel config that names the plugin. */
export function createPlugin(
  api: BabelApi,
  options: unknown,
  dirname: string,
): { pre(file: BabelFile): void; visitor: object } {
  api.assertVersion('^7.0.0 || ^8.0.0');
  // A shared preset's folder is not the project's.
  const cwd = dirname.split(sep).includes('node_modules') ? undefined : dirname;
  const load = () => loadHostSettings(options, { cwd, origin: 'kronicler/babel', isBabel: true });
  const settings = load();
  api.cache.using(() => fingerprint(load()));
  const configFile = join(settings.root, CONFIG_FILE);
  if (existsSync(configFile)) api.addExternalDependency?.(configFile);
  const settingsFile = api.caller((caller) => caller?.name === 'babel-loader') && writeSettingsFile();
  if (settingsFile) api.addExternalDependency?.(settingsFile);
  const planFor = createPlanner(settings);

  // Before every plugin's visitor, wherever this one is listed, so that the tree is still that of the user's text.
  function pre(file: BabelFile): void {
    const { program } = file.ast;
    const path = file.opts.filename ?? join(settings.root, 'unknown.js');
    const isModule = () => program.sourceType === 'module' && isInModulePackage(path);
    const plan = planFor(path, file.code, { ...dialectOf(file, api.types), isModule });
    if (!plan) return;
    // babel-jest refuses a factory of `jest.mock` that uses an outer name, unless the name starts with "mock".
    if (/\bjest\b/.test(file.code)) plan.filePrefix = `mock${plan.filePrefix}`;
    if (applyPlan(program, plan, api.types, file.opts.parserOpts.startIndex ?? 0)) file.scope.crawl();
    else warnOfOtherTree(plan);
  }

  // @babel/register keys its cache on the JSON of the loaded plugin.
  pre.toJSON = () => fingerprint(settings);
  const BlockStatement = (path: BlockPath, { file }: { file: BabelFile }): void => keepNames(path, file, api.types);
  return { pre, visitor: { BlockStatement } };
}
