/** What tsc 7 wrote for one project, and its replacement by code with probes. */
import { readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { warn } from '../tree/planner.ts';
import { Stamp } from './build-info.ts';
import type { NativeCompiler } from './native-api.ts';
import { type Emitted, emitWithProbes } from './native-emit.ts';
import type { NativeProject } from './native-projects.ts';

export interface Round {
  startedAtMs: number;
  succeeded: boolean;
}

export class ProjectOutputs {
  project: NativeProject;
  readonly #compiler: NativeCompiler;
  readonly #stamp: Stamp;
  /** When the build info was written, if that was with the present settings. */
  #trustedAtMs: number | undefined;
  #prepared: Map<string, Emitted> | undefined;
  /** For each source, what earlier rounds of a watch compiled and when they wrote each output. */
  readonly #written = new Map<string, { source: string; timesMs: Map<string, number | undefined> }>();

  constructor(compiler: NativeCompiler, version: string, project: NativeProject) {
    this.project = project;
    this.#compiler = compiler;
    this.#stamp = new Stamp(version, [project.settings]);
  }

  /** Before tsc starts. */
  open(): void {
    const { buildInfo } = this.project;
    let trusted = false;
    editInPlace(buildInfo, (info) => {
      trusted = this.#stamp.isOn(info);
      return this.#stamp.remove(info);
    });
    this.#trustedAtMs = trusted ? modifiedAtMs(buildInfo) : undefined;
  }

  /** While tsc runs, unless the project needs declarations that it has yet to write, or may need no work at all. */
  prepare(): void {
    if (this.#trustedAtMs === undefined && !this.project.projectReferences?.length) this.#prepared = this.#emit();
  }

  /** After tsc has written its own. */
  replace(round: Round): void {
    const { buildInfo, options } = this.project;
    const wasUpToDate = this.#trustedAtMs !== undefined && this.#trustedAtMs === modifiedAtMs(buildInfo);
    this.#trustedAtMs = undefined;
    if (wasUpToDate && (options.incremental || options.composite)) return;
    for (const [file, { source, outputs, warnings }] of this.#prepared ?? this.#emit()) {
      for (const { code, message } of warnings) if (code !== 'unparsed' || round.succeeded) warn(message);
      const paths = [...outputs.keys()];
      if (!paths.every((path) => mayReplace(path, round))) continue;
      for (const [path, text] of outputs) if (readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
      this.#written.set(file, { source, timesMs: new Map(paths.map((path) => [path, modifiedAtMs(path)])) });
    }
    this.#prepared = undefined;
  }

  /** Once the outputs hold their probes and tsc has ended. */
  close(): void {
    editInPlace(this.project.buildInfo, (info) => this.#stamp.apply(info));
  }

  #emit(): Map<string, Emitted> {
    return emitWithProbes(this.#compiler, this.project, (file, source) => {
      const earlier = this.#written.get(file);
      if (!earlier) return undefined;
      // Even with its last marker gone: our write may have come after tsc's.
      return earlier.source !== source || [...earlier.timesMs].some(([path, timeMs]) => modifiedAtMs(path) !== timeMs);
    });
  }
}

/** After errors, tsc may have held an output back, as under `noEmitOnError`. Then so do we. */
function mayReplace(path: string, { startedAtMs, succeeded }: Round): boolean {
  const timeMs = modifiedAtMs(path);
  if (timeMs === undefined) return false;
  // File times lag the clock by a tick, and on some file systems count whole seconds.
  return succeeded || timeMs >= startedAtMs - (timeMs % 1000 === 0 ? 2000 : 20);
}

function modifiedAtMs(path: string | undefined): number | undefined {
  return path === undefined ? undefined : statSync(path, { throwIfNoEntry: false })?.mtimeMs;
}

/** Keeps the file's time, by which tsc judges what is out of date. */
function editInPlace(path: string | undefined, edit: (text: string) => string): void {
  const stats = path === undefined ? undefined : statSync(path, { throwIfNoEntry: false });
  if (path === undefined || !stats?.isFile()) return;
  writeFileSync(path, edit(readFileSync(path, 'utf8')));
  utimesSync(path, stats.atimeMs / 1000, stats.mtimeMs / 1000);
}
