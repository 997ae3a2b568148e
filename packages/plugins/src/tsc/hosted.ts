/**
 * TypeScript 5 and 6, in this process. Their command line takes no transformers, so a run that emits is put together
 * from the parts that tsc itself uses. Every other run, and every wrong command line, is handed to tsc as it is.
 */
import module from 'node:module';
import { join, resolve } from 'node:path';
import type * as TS from 'typescript';
import type { InstalledCompiler } from '../typescript/compiler.ts';
import { createHostedSetup, type HostedCompiler } from './hosted-setup.ts';
import { readProjectGraph } from './project-graph.ts';

type Builder = TS.EmitAndSemanticDiagnosticsBuilderProgram;
type Warn = (message: string) => void;

const EMITS_NOTHING = ['init', 'version', 'help', 'all', 'showConfig', 'listFilesOnly', 'clean', 'dry'];
const STATISTICS = ['diagnostics', 'extendedDiagnostics', 'generateTrace', 'generateCpuProfile'];

/** Returns the exit code. A watch keeps the process alive after that. */
export function runHosted({ dir }: InstalledCompiler, args: string[], warn: Warn): number {
  (module as { enableCompileCache?: () => void }).enableCompileCache?.();
  const ts: HostedCompiler = module.createRequire(import.meta.url)(dir);
  ts.sys.setBlocking?.();
  const exitCode = /^--?(b|build)$/i.test(args[0] ?? '') ? build(ts, args, warn) : compile(ts, args, warn);
  if (exitCode === undefined) ts.executeCommandLine(ts.sys, () => {}, args);
  return exitCode ?? 0;
}

/** Whether to go on with these options, or leave the run to tsc. */
function accept(ts: HostedCompiler, options: TS.CompilerOptions, errors: TS.Diagnostic[]): boolean {
  if (options.locale) ts.validateLocaleAndSetLanguage(options.locale, ts.sys, errors);
  return errors.length === 0 && !EMITS_NOTHING.some((name) => options[name]);
}

function warnOfStatistics(options: TS.CompilerOptions, warn: Warn): void {
  for (const name of STATISTICS)
    if (options[name]) warn(`"${name}" is ignored. Run tsc itself to profile the compiler.`);
}

/** Its faults are in the result's `errors`, or else are reported when tsc meets them. */
function readConfig(ts: HostedCompiler, path: string, overrides: TS.CompilerOptions): TS.ParsedCommandLine | undefined {
  return ts.getParsedCommandLineOfConfigFile(path, overrides, { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} });
}

function build(ts: HostedCompiler, args: string[], warn: Warn): number | undefined {
  // Before 5.7 the parser takes what follows the flag.
  const parsed = ts.parseBuildCommand(ts.tscBuildOption ? args : args.slice(1));
  const { buildOptions, watchOptions, projects, errors } = parsed;
  if (!accept(ts, buildOptions, errors)) return undefined;
  warnOfStatistics(buildOptions, warn);
  const graph = readProjectGraph(projects, (path) => readConfig(ts, path, {}));
  const setup = createHostedSetup(ts, [...graph.keys()], buildOptions);
  const { system, report, transformersFor } = setup;
  const reportStatus = ts.createBuilderStatusReporter(system, setup.pretty);
  const ours = { ...setup.hostOptions, getCustomTransformers: transformersFor };
  if (!buildOptions.watch) {
    const host = ts.createSolutionBuilderHost(system, undefined, report, reportStatus, setup.reportSummary);
    return ts.createSolutionBuilder(Object.assign(host, ours), projects, buildOptions).build();
  }
  const host = ts.createSolutionBuilderWithWatchHost(system, undefined, report, reportStatus, setup.reportWatch);
  ts.createSolutionBuilderWithWatch(Object.assign(host, ours), projects, buildOptions, watchOptions).build();
  return 0;
}

/** The tsconfig to compile: `undefined` for the files of the command line, and `false` if tsc will refuse. */
function chooseConfig(ts: HostedCompiler, { options, fileNames }: TS.ParsedCommandLine): string | undefined | false {
  const { sys } = ts;
  if (options.project) {
    const path = sys.directoryExists(options.project) ? join(options.project, 'tsconfig.json') : options.project;
    return fileNames.length === 0 && sys.fileExists(path) && ts.normalizePath(path);
  }
  const nearest = ts.findConfigFile(ts.normalizePath(sys.getCurrentDirectory()), sys.fileExists);
  if (fileNames.length === 0) return nearest ?? false;
  return nearest && !options.ignoreConfig && !ts.version.startsWith('5.') ? false : undefined;
}

function compile(ts: HostedCompiler, args: string[], warn: Warn): number | undefined {
  const commandLine = ts.parseCommandLine(args, ts.sys.readFile);
  const configPath = accept(ts, commandLine.options, commandLine.errors) && chooseConfig(ts, commandLine);
  if (configPath === false) return undefined;
  const overrides = ts.convertToOptionsWithAbsolutePaths(commandLine.options, (path) =>
    ts.normalizePath(resolve(path)),
  );
  const config = configPath ? readConfig(ts, configPath, overrides) : { ...commandLine, options: overrides };
  if (!config) return undefined;
  const { fileNames: rootNames, options, projectReferences } = config;
  if (!options.watch && (options.noEmit || options.emitDeclarationOnly)) return undefined;
  warnOfStatistics(options, warn);

  const setup = createHostedSetup(ts, [configPath], options);
  const { system, report, reportWatch, hostOptions } = setup;
  /** tsc's own reporting calls `emit`, and has no place for transformers. */
  function withProbes<Program extends Pick<TS.Program, 'emit'>>(program: Program): Program {
    const { emit } = program;
    program.emit = (file, write, token, onlyTypes) =>
      emit(file, write, token, onlyTypes, setup.transformersFor(configPath || undefined));
    return program;
  }
  const createProgram: TS.CreateProgram<Builder> = (...given) =>
    withProbes(ts.createEmitAndSemanticDiagnosticsBuilderProgram(...given));

  if (options.watch) {
    const { watchOptions } = commandLine;
    const host = configPath
      ? ts.createWatchCompilerHost(configPath, overrides, system, createProgram, report, reportWatch, watchOptions)
      : ts.createWatchCompilerHost(rootNames, options, system, createProgram, report, reportWatch, [], watchOptions);
    ts.createWatchProgram(Object.assign(host, hostOptions) as TS.WatchCompilerHostOfConfigFile<Builder>);
    return 0;
  }
  const configFileParsingDiagnostics = ts.getConfigFileParsingDiagnostics(config);
  const input = { rootNames, options, projectReferences, configFileParsingDiagnostics };
  const isIncremental = options.incremental || options.composite;
  const host = isIncremental ? ts.createIncrementalCompilerHost(options, system) : ts.createCompilerHost(options);
  Object.assign(host, hostOptions);
  const program = isIncremental
    ? ts.createIncrementalProgram({ ...input, host, createProgram })
    : withProbes(ts.createProgram({ ...input, host }));
  const printLine = (line: string): void => system.write(line + system.newLine);
  return ts.emitFilesAndReportErrorsAndGetExitStatus(program, report, printLine, setup.reportSummary);
}
