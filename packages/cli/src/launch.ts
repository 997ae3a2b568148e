/** Runs another program in this one's place: the same terminal, the same signals, the same ending. */
import { spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { constants as system } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { isatty } from 'node:tty';

const WINDOWS = process.platform === 'win32';
const SIGNALS: NodeJS.Signals[] = WINDOWS
  ? ['SIGINT', 'SIGBREAK']
  : ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'];
/** A terminal sends these to the child as well. A second copy would cut its graceful shutdown short. */
const FROM_KEYBOARD = ['SIGINT', 'SIGQUIT', 'SIGBREAK'];

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Looks in the project's `node_modules/.bin` and then along PATH, as an npm script would. */
export function findProgram(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = ['node_modules/.bin', ...(env.PATH ?? env.Path ?? '').split(delimiter)];
  const places = /[\\/]/.test(name) ? [name] : folders.map((folder) => join(folder, name));
  const endings = WINDOWS && !/\.(exe|cmd|bat)$/i.test(name) ? ['.exe', '.cmd', '.bat'] : [''];
  return places.flatMap((place) => endings.map((ending) => resolve(place + ending))).find(isExecutable);
}

/**
 * Resolves to the program's exit code. If a signal killed it, this process dies of the same one. `onEnd` runs before
 * either.
 */
export function launch(program: string, args: string[], env: NodeJS.ProcessEnv, onEnd?: () => void): Promise<number> {
  // From Node 22.15 the program can replace this process, which leaves nothing to relay.
  const { execve } = process as { execve?: (file: string, args: string[], env: NodeJS.ProcessEnv) => never };
  if (execve && !onEnd && !WINDOWS && program === process.execPath) execve(program, [program, ...args], env);

  // Windows runs batch files, such as npm's, only through its shell.
  const child = /\.(cmd|bat)$/i.test(program)
    ? spawn([program, ...args].map((word) => `"${word.replaceAll('"', '""')}"`).join(' '), {
        env,
        stdio: 'inherit',
        shell: true,
      })
    : spawn(program, args, { env, stdio: 'inherit' });
  const inTerminal = WINDOWS || [0, 1, 2].some((descriptor) => isatty(descriptor));
  const relay = (signal: NodeJS.Signals): void => {
    if (!(inTerminal && FROM_KEYBOARD.includes(signal))) child.kill(signal);
  };
  for (const signal of SIGNALS) process.on(signal, relay);

  return new Promise((done, fail) => {
    child.on('error', fail);
    child.on('exit', (code, signal) => {
      for (const name of SIGNALS) process.off(name, relay);
      onEnd?.();
      if (signal) process.kill(process.pid, signal);
      done(signal ? 128 + system.signals[signal] : (code ?? 1));
    });
  });
}
