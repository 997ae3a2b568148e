/**
 * TypeScript 7, which is a native program and takes no transformers. tsc itself runs on the user's sources, so that
 * diagnostics, declarations and the exit code are its own. Then the JavaScript of the files that have probes is
 * replaced by what the same compiler makes of their rewritten sources.
 */

import type { InstalledCompiler } from '../typescript/compiler.ts';
import { loadNativeCompiler } from './native-api.ts';
import { ProjectOutputs } from './native-outputs.ts';
import { readRequest } from './native-projects.ts';
import { watchNative } from './native-watch.ts';

export async function runNative(
  { dir, version }: InstalledCompiler,
  args: string[],
  warn: (message: string) => void,
  launch: (executable: string) => Promise<number>,
): Promise<number> {
  const compiler = await loadNativeCompiler(dir);
  const read = () => compiler.withApi((api) => readRequest(api, args));
  const { options, projects } = read();
  const outputs = projects.map((project) => new ProjectOutputs(compiler, version, project));
  for (const each of outputs) each.open();

  if (options.watch) {
    return watchNative(compiler.executable, args, options, {
      warn,
      built(round) {
        // Files, options and references may all have changed.
        for (const project of read().projects) {
          const known = outputs.find((each) => each.project.id === project.id);
          if (known) known.project = { ...project, settings: known.project.settings };
          else outputs.push(new ProjectOutputs(compiler, version, project));
        }
        for (const each of outputs) each.replace(round);
      },
      endedIdle() {
        for (const each of outputs) each.close();
      },
    });
  }

  const startedAtMs = Date.now();
  const running = launch(compiler.executable);
  for (const each of outputs) each.prepare();
  const exitCode = await running;
  for (const each of outputs) {
    each.replace({ startedAtMs, succeeded: exitCode === 0 });
    each.close();
  }
  return exitCode;
}
