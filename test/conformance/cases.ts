/** Reads the folders of `fixtures/cases`. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import type { Options } from '@kronicler/config';
import { ROOT } from '../support/project.ts';
import type { Format, Need } from './host.ts';
import type { Calls } from './recorded-calls.ts';

export const CASES = join(ROOT, 'fixtures/cases');

/** A case's `options.json`. */
export interface CaseOptions {
  /** Kronicler's options, as if the case's folder were the root. */
  config?: Options;
  needs?: Need[];
  formats?: Format[];
  exitCode?: number;
  /** Functions whose longest call must last at least this many milliseconds. */
  lastsMs?: Record<string, number>;
}

export interface Case extends CaseOptions {
  name: string;
  needs: Need[];
  /** By path within the case. */
  files: Record<string, string>;
  main: string;
  /** The sections of `expected.txt`. A case that is made by a program has `check` in its place. */
  expected?: Record<string, string>;
  /** The format does not bear on the case, so a host that has this one builds no other. */
  preferredFormat?: Format;
  /** What it prints without Kronicler, for a case too large to build twice. */
  plainOutput?: string;
  check?(output: string, calls: Calls): void;
}

const SOURCE = /\.[cm]?[jt]sx?$/;

export function readCases(): Case[] {
  return readdirSync(CASES).map((name) => {
    const dir = join(CASES, name);
    const read = (file) => (existsSync(join(dir, file)) ? readFileSync(join(dir, file), 'utf8') : undefined);
    const paths = readdirSync(dir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && SOURCE.test(entry.name))
      .map((entry) => relative(dir, join(entry.parentPath, entry.name)).replaceAll(sep, '/'));
    const options: CaseOptions = JSON.parse(read('options.json') ?? '{}');
    const needs = [...(options.needs ?? [])];
    if (paths.some((path) => /\.[cm]?tsx?$/.test(path))) needs.push('typescript');
    if (paths.some((path) => path.endsWith('x'))) needs.push('jsx');
    return {
      ...options,
      name,
      needs,
      files: Object.fromEntries(paths.map((path) => [path, read(path)])),
      main: paths.find((path) => path.startsWith('main.')),
      expected: splitSections(read('expected.txt') ?? ''),
    };
  });
}

/** Text under lines of the form `== title`. */
export function splitSections(text: string): Record<string, string> {
  const parts = text.split(/^== (.+)\n/m).slice(1);
  return Object.fromEntries(parts.flatMap((part, index) => (index % 2 === 0 ? [[part, parts[index + 1]]] : [])));
}

export function joinSections(sections: Record<string, string>): string {
  return Object.entries(sections)
    .map(([title, text]) => `== ${title}\n${text}`)
    .join('');
}
