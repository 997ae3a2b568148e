/** The steps of one file's transform. */
import { firstPositionIn } from './analyse/lowering';
import { mayHoldMarker, planFile } from './analyse/plan-file';
import { source } from './analyse/source-file';
import { Writer } from './cbor/writer';
import { rulesFor } from './config/file-rules';
import { locateFile } from './config/locate-file';
import { resolve } from './config/paths';
import { loadSettings } from './config/settings';
import { printProgram } from './emit/code';
import { applyPlan } from './emit/file-code';
import { hasFailed } from './failure';
import { fileName, pluginOptions, sourceAround, workingDirectory } from './host/swc';
import { printLine } from './host/system';
import { assumeLayout, decodeProgram, Layout, layoutInUse, peekProgramStart } from './tree/decode';
import { inferLayout } from './tree/infer-layout';
import { NONE } from './tree/node';

/** What a program is called when SWC is given no file name. */
const UNNAMED = 'unknown';

/** Returns the new program, or `null` if it stays as it is or a step has failed. */
export function transform(start: usize, length: usize, unresolvedMark: u32): Writer | null {
  const cwd = resolve('/', workingDirectory());
  const settings = loadSettings(pluginOptions(), cwd);
  const name = fileName();
  const path = locateFile(name === '' ? UNNAMED : name, cwd, settings.workspace);
  if (hasFailed() || isDeclarationFile(path)) return null;
  const rules = rulesFor(path, settings);
  if (!rules || hasFailed()) return null;

  // Most files have no marker and match no glob, which shows without decoding them.
  let position = peekProgramStart(start, length);
  let program = position > 0 ? NONE : decodeProgram(start, length);
  if (position <= 0) position = firstPositionIn(program);
  if (position === 0 || hasFailed()) return null;
  source.open(rules.file, sourceAround(position));
  if (hasFailed() || !(rules.included || mayHoldMarker())) return null;
  if (!program.exists) program = decodeProgram(start, length);
  if (hasFailed()) return null;

  const plan = planFile(program, rules, cwd, path);
  source.warningMessages().forEach((message: string) => {
    printLine(`kronicler: ${message}`);
  });
  if (plan.sites.length === 0 && plan.removals.length === 0) return null;
  if (layoutInUse() === Layout.Either && plan.sites.length > 0) {
    assumeLayout(inferLayout(plan.sites[0].body.parent, settings.swc));
  }
  applyPlan(plan, program, unresolvedMark);
  return printProgram(program, start, length);
}

function isDeclarationFile(path: string): bool {
  return path.endsWith('.d.ts') || path.endsWith('.d.mts') || path.endsWith('.d.cts');
}
