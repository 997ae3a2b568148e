/**
 * A family is a first process and all that it starts. Its members find the root and the store from the folder in which
 * the first began, and the first says at its end which globs took nothing in any of them.
 */
import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { accessSync, constants, existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import threads from 'node:worker_threads';
import type { Settings } from '@kronicler/config';
import type { Environment } from '@kronicler/config/environment';
import { isNegated } from '@kronicler/transform/file-rules';
import { createSlots, Notes, type NotesHandle } from './notes.ts';
import { warn } from './warn.ts';

/** What a member needs, even if it is started with an environment of its own. None of them is a secret. */
const HANDED_ON = /^KRONICLER_(ORIGIN|NOTES|DIR|ROOT|INCLUDE|EXCLUDE|ENABLED|SERVICE|RELEASE)$/;
const FOR_THREADS = 'kronicler.family.v1';
/** The name of the folder of notes, which holds the id of the first process. */
const NOTES_FOLDER = /^kronicler-notes-(\d+)-[a-z\d]+$/;
const PRELOAD = /kronicler[\\/]register|dist[\\/]register\.[cm]js/;

export interface Member {
  notes: NotesHandle;
  /** Whether it is a thread of the first process. */
  isFirst: boolean;
  environment: Environment;
}

/** Makes the processes that get this environment a new family, with this process as the first. */
export function beginFamily(environment: Environment): Notes {
  const folder = join(tmpdir(), `kronicler-notes-${process.pid}-${Math.random().toString(36).slice(2)}0`);
  environment.KRONICLER_ORIGIN = process.cwd();
  environment.KRONICLER_NOTES = folder;
  return new Notes({ slots: createSlots(), folder });
}

/** Joins the family that started this thread, or begins one. */
export function joinFamily(): Member {
  const { env } = process;
  let member = threads.getEnvironmentData(FOR_THREADS) as Member | undefined;
  if (member) {
    if (env.KRONICLER_ORIGIN === undefined) Object.assign(env, { ...member.environment, ...env });
    return member;
  }
  if (env.KRONICLER_ORIGIN && existsSync(env.KRONICLER_ORIGIN)) {
    const first = NOTES_FOLDER.exec(basename(env.KRONICLER_NOTES ?? ''))?.[1];
    const folder = first && isRunning(Number(first)) ? env.KRONICLER_NOTES : undefined;
    member = { notes: { slots: createSlots(), folder }, isFirst: false, environment: handedOn() };
  } else {
    member = { notes: beginFamily(env).handle, isFirst: true, environment: handedOn() };
  }
  threads.setEnvironmentData(FOR_THREADS, member);
  return member;
}

function handedOn(): Environment {
  return Object.fromEntries(Object.entries(process.env).filter(([key]) => HANDED_ON.test(key)));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** The first process reads its own threads' notes from memory, so a program with no children writes no file. */
export function noteTaken(member: Member, globs: string[]): void {
  const notes = new Notes(member.notes);
  for (const glob of globs) notes[member.isFirst ? 'add' : 'publish'](`took ${glob}`);
}

/** Keeps this thread's children in the family, and sees to it that the globs of `settings` are checked at the end. */
export function followFamily(member: Member, settings: Settings): void {
  const running = new Set<ChildProcess>();
  subscribe('child_process', (message) => followChild((message as { process: ChildProcess }).process, running));
  if (!threads.isMainThread) return;
  const lists = settings.enabled ? [settings, ...settings.rules] : [];
  const globs = lists.flatMap(({ include }) => include).filter((glob) => !isNegated(glob));
  if (!member.isFirst && globs.length === 0) return;

  const notes = new Notes(member.notes);
  const wishes = globs.map((glob) => `wants ${JSON.stringify([glob, settings.root])}`);
  if (!member.isFirst) for (const note of [`running ${process.pid}`, ...wishes]) notes.publish(note);
  process.on('exit', () => {
    if (!member.isFirst) {
      for (const { pid } of running) notes.publish(`running ${pid}`);
      notes.withdraw(`running ${process.pid}`);
    } else {
      // `node --test` runs no preload itself, so each file's process takes itself for the first.
      const isWhole = running.size === 0 && !process.env.NODE_TEST_CONTEXT;
      for (const message of endFamily(notes, wishes)) if (isWhole) warn(message);
    }
  });
}

interface Spawner {
  spawn(options: { args?: string[]; envPairs?: string[] }): unknown;
}

/** `fork` hands on the preload whatever `env` it is given, so the variables that go with the preload follow it. */
function followChild(child: ChildProcess, running: Set<ChildProcess>): void {
  const spawn: Spawner['spawn'] = (options) => {
    Reflect.deleteProperty(child, 'spawn');
    const { args = [], envPairs } = options;
    const isMissing = (key: string): boolean => !envPairs?.some((pair) => pair.startsWith(`${key}=`));
    if (isMissing('KRONICLER_ORIGIN') && [...args, ...(envPairs ?? [])].some((word) => PRELOAD.test(word))) {
      for (const [key, value] of Object.entries(handedOn())) if (isMissing(key)) envPairs?.push(`${key}=${value}`);
    }
    const result = (child as unknown as Spawner).spawn(options);
    if (child.pid !== undefined) running.add(child.once('exit', () => running.delete(child)));
    return result;
  };
  Object.defineProperty(child, 'spawn', { value: spawn, configurable: true, writable: true });
}

/** A line for each glob that took nothing. There is none while a member may yet take a file, or could not have told. */
export function endFamily(notes: Notes, ownWishes: string[] = []): string[] {
  const temporary = dirname(notes.handle.folder ?? '');
  if (process.permission?.has('fs.write', temporary) === false) return [];
  let all: string[];
  try {
    accessSync(temporary, constants.W_OK);
    all = [...ownWishes, ...notes.collect()];
  } catch {
    return [];
  }
  const valuesOf = (kind: string): string[] =>
    all.filter((note) => note.startsWith(`${kind} `)).map((note) => note.slice(kind.length + 1));
  if (valuesOf('running').some((pid) => isRunning(Number(pid)))) return [];
  return [...new Map<string, string>(valuesOf('wants').map((wish) => JSON.parse(wish)))]
    .filter(([glob]) => !notes.has(`took ${glob}`) && !all.includes(`took ${glob}`))
    .map(([glob, root]) => `the glob ${JSON.stringify(glob)} took no file that Node loaded. Globs start from ${root}.`);
}
