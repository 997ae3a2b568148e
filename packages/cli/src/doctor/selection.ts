/** Whether the globs and markers select any function, by the same code that a build runs. */

import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_FILE, ConfigError, loadSettings, nearestName, type Settings } from '@kronicler/config';
import { SITE_MARKED, SITE_RELAY } from '@kronicler/config/site-flags';
import { componentScripts } from '@kronicler/plugins/core/component';
import { COMPONENT_FILE, SCRIPT_FILE } from '@kronicler/plugins/core/rewriter';
import { countOf } from '@kronicler/text/figures';
import { compileRules, planFile } from '@kronicler/transform';
import type { Finding } from './finding.ts';
import { listFiles, MAX_FILES, type Project } from './project.ts';
import type { Setup } from './setup.ts';

const MAX_WARNINGS = 10;
/** Compiled copies of the sources, in which comments may survive. */
const OUTPUT = /^(dist|build|out|coverage)\//;

export function checkSelection(project: Project, setups: Setup[]): Finding[] {
  const findings: Finding[] = [];
  if (!project.complete) {
    findings.push({
      level: 'note',
      code: 'too-many-files',
      message: `Only the first ${countOf(MAX_FILES, 'file')} were checked.`,
    });
  }
  const seen = new Set<string>();
  const fallback: Setup = { place: CONFIG_FILE, builds: false, options: {} };
  for (const setup of setups.length > 0 ? setups : [fallback]) {
    try {
      // A disabled flag is reported by itself, and must not hide what else is wrong.
      const environment = { ...process.env, ...setup.environment, KRONICLER_ENABLED: undefined };
      const settings = loadSettings(setup.options, {
        cwd: setup.cwd ?? project.root,
        environment,
        origin: setup.place,
      });
      const key = JSON.stringify([settings, setup.options === undefined]);
      if (!seen.has(key)) findings.push(...checkSettings(project, setup, settings));
      seen.add(key);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      findings.push({ level: 'problem', code: 'invalid-options', message: error.message });
    }
  }
  return [...new Map(findings.map((finding) => [finding.message, finding])).values()];
}

function checkSettings(project: Project, setup: Setup, settings: Settings): Finding[] {
  if (!setup.options) {
    const message = `The options in ${setup.place} are worked out when it runs, so its globs were not checked.`;
    return [{ level: 'note', code: 'options-unknown', message }];
  }
  const findings: Finding[] = [];
  if (!settings.enabled) {
    const place = 'enabled' in setup.options ? setup.place : CONFIG_FILE;
    findings.push({
      level: 'problem',
      code: 'disabled',
      message: `"enabled" is false in ${place}, so no probes are emitted.`,
    });
  }

  const globs = globsOf(settings).filter((glob) => !glob.startsWith('!'));
  const files = [...new Set([...project.files, ...globs.flatMap((glob) => unlistedFiles(project, glob))])].filter(
    (file) => (SCRIPT_FILE.test(file) || COMPONENT_FILE.test(file)) && !/\.d\.[cm]?ts$/.test(file),
  );
  for (const glob of globs) {
    const rulesFor = compileRules({ ...settings, enabled: true, include: [glob], exclude: [], rules: [] });
    if (files.some((file) => rulesFor(join(project.root, file))?.included)) continue;
    const message = `The glob ${JSON.stringify(glob)} matches no source file. ${hintFor(glob, files, settings)}`;
    findings.push({ level: 'problem', code: 'glob-matches-nothing', message });
  }
  return [...findings, ...countSites(project, files, { ...settings, enabled: true })];
}

function globsOf({ include, rules }: Settings): string[] {
  return [...new Set([...include, ...rules.flatMap((rule) => rule.include)])];
}

/** A glob may name a folder that the listing does not enter. */
function unlistedFiles({ root }: Project, glob: string): string[] {
  const folders = glob
    .replaceAll('\\', '/')
    .replace(/^(\.\/|\*\*\/)+/, '')
    .split('/');
  const wild = folders.findIndex((folder) => /[*?{[]/.test(folder));
  const base = wild < 0 ? folders : folders.slice(0, wild);
  if (!base.some((folder) => folder === 'node_modules' || folder.startsWith('.'))) return [];
  return [base.join('/'), ...listFiles(root, `${base.join('/')}/`).files].filter((file) =>
    existsSync(join(root, file)),
  );
}

function hintFor(glob: string, files: string[], { root }: Settings): string {
  const [first, ...rest] = glob.replace(/^\.\//, '').split('/');
  const folders = [...new Set(files.filter((file) => file.includes('/')).map((file) => file.split('/')[0]))];
  const base = `Globs are relative to ${root}.`;
  if (rest.length === 0 && first.startsWith('*.')) return `${base} Did you mean "**/${first}"?`;
  if (/[*?{[]/.test(first) || folders.length === 0) return base;
  if (!folders.includes(first)) return `${base} Did you mean "${[nearestName(first, folders), ...rest].join('/')}"?`;
  return `That folder has, for example, ${files.find((file) => file.startsWith(`${first}/`))}.`;
}

function countSites(project: Project, files: string[], settings: Settings): Finding[] {
  const rulesFor = compileRules(settings);
  const warnings: string[] = [];
  const totals = { sites: 0, marked: 0, files: 0, included: 0 };
  /** Links can give a file several names. */
  const counted = new Set<string>();
  for (const file of files) {
    const rules = rulesFor(join(project.root, file));
    if (!rules || (OUTPUT.test(file) && !rules.included)) continue;
    const text = project.read(file);
    const script = COMPONENT_FILE.test(file) ? componentScripts(text, file) : { text, language: undefined };
    const plan = script && planFile(script.text, rules, { language: script.language });
    const sites = plan?.sites.filter(({ flags }) => !(flags & SITE_RELAY)) ?? [];
    if (sites.length > 0) {
      const real = realpathSync(join(project.root, file));
      if (counted.has(real)) continue;
      counted.add(real);
    }
    totals.sites += sites.length;
    totals.marked += sites.filter(({ flags }) => flags & SITE_MARKED).length;
    totals.files += Math.sign(sites.length);
    totals.included += Number(rules.included);
    for (const { message } of plan?.warnings ?? []) warnings.push(message);
  }

  const findings = warnings
    .slice(0, MAX_WARNINGS)
    .map((message): Finding => ({ level: 'note', code: 'build-warning', message }));
  if (warnings.length > MAX_WARNINGS) {
    findings.push({
      level: 'note',
      code: 'build-warning',
      message: `A build will show ${countOf(warnings.length - MAX_WARNINGS, 'more warning')}.`,
    });
  }
  if (totals.sites > 0) {
    const message = `Selected: ${countOf(totals.sites, 'function')} in ${countOf(totals.files, 'file')}, ${totals.marked} by marker.`;
    return [...findings, { level: 'ok', code: 'selected', message }];
  }
  if (globsOf(settings).length === 0) {
    const message = `No function is selected. Put // @capture above one, or put a glob in ${CONFIG_FILE}:`;
    const glob = files.some((file) => file.startsWith('src/')) ? 'src/**' : '**';
    return [
      ...findings,
      { level: 'problem', code: 'nothing-selected', message, lines: [`{ "include": ["${glob}"] }`] },
    ];
  }
  const message =
    totals.included > 0
      ? `No function is selected in the ${countOf(totals.included, 'included file')}. Check "functions", "excludeFunctions" and "anonymous".`
      : `No function is selected, since no file is included${settings.exclude.length > 0 ? ' that "exclude" does not take out' : ''}.`;
  return [...findings, { level: 'problem', code: 'nothing-selected', message }];
}
