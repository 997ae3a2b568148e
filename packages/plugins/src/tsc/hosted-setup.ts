/** What every kind of TypeScript 5 or 6 run needs: tsc's reporters, a file system and the transformers. */
import { resolve } from 'node:path';
import type * as TS from 'typescript';
import type { Compiler } from '../typescript/compiler.ts';
import { createTransformer } from '../typescript/transformer.ts';
import { Stamp } from './build-info.ts';
import { settingsOf } from './project-settings.ts';

/** With what versions 5 and 6 export but leave out of their types. Both lines are finished, so these will stay. */
export type HostedCompiler = Compiler & {
  sys: { setBlocking?(): void };
  tscBuildOption?: unknown;
  executeCommandLine(system: TS.System, afterEmit: () => void, args: string[]): void;
  normalizePath(path: string): string;
  convertToOptionsWithAbsolutePaths(options: TS.CompilerOptions, convert: (path: string) => string): TS.CompilerOptions;
  createDiagnosticReporter(system: TS.System, pretty: boolean): TS.DiagnosticReporter;
  createWatchStatusReporter(system: TS.System, pretty: boolean): TS.WatchStatusReporter;
  getErrorSummaryText(count: number, files: unknown, newLine: string, system: TS.System): string;
  emitFilesAndReportErrorsAndGetExitStatus(
    program: TS.Program | TS.BuilderProgram,
    report: TS.DiagnosticReporter,
    printLine: (line: string) => void,
    reportSummary: TS.ReportEmitErrorSummary | undefined,
  ): number;
};

export interface HostedSetup {
  system: TS.System;
  pretty: boolean;
  report: TS.DiagnosticReporter;
  reportWatch: TS.WatchStatusReporter;
  reportSummary: TS.ReportEmitErrorSummary | undefined;
  /** What tsc sets on each of its hosts. */
  hostOptions: Pick<TS.CompilerHost, 'jsDocParsingMode'>;
  transformersFor(configPath: string | undefined): TS.CustomTransformers;
}

/** Build info can have any file name. */
const BUILD_INFO = /^\{"(program|fileNames|root)":/;

export function createHostedSetup(
  ts: HostedCompiler,
  configPaths: (string | undefined)[],
  options: TS.CompilerOptions,
): HostedSetup {
  const settings = new Map(configPaths.map((path) => [path && resolve(path), settingsOf(path && resolve(path))]));
  const stamp = new Stamp(ts.version, [...settings.values()]);
  const system: TS.System = {
    ...ts.sys,
    readFile(path, encoding) {
      const text = ts.sys.readFile(path, encoding);
      return text !== undefined && BUILD_INFO.test(text) ? stamp.remove(text) : text;
    },
    writeFile: (path, text, bom) => ts.sys.writeFile(path, BUILD_INFO.test(text) ? stamp.apply(text) : text, bom),
  };
  const { NO_COLOR, FORCE_COLOR } = process.env;
  const onTerminal = Boolean(system.writeOutputIsTTY?.() || (FORCE_COLOR && !ts.version.startsWith('5.')));
  const pretty = typeof options.pretty === 'boolean' ? options.pretty : onTerminal && !NO_COLOR;
  return {
    system,
    pretty,
    report: ts.createDiagnosticReporter(system, pretty),
    reportWatch: ts.createWatchStatusReporter(system, pretty),
    reportSummary: pretty
      ? (count, files) => system.write(ts.getErrorSummaryText(count, files, system.newLine, system))
      : undefined,
    hostOptions: { jsDocParsingMode: ts.JSDocParsingMode?.ParseForTypeErrors },
    transformersFor(configPath) {
      const path = configPath && resolve(configPath);
      // A watch can meet a project that was not there at its start.
      return { before: [createTransformer(ts, settings.get(path) ?? settingsOf(path))] };
    },
  };
}
