/** Runs `tsc --watch`, and does our part after each of its builds, before the line that announces it is shown. */
import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { ConfigError } from '@kronicler/config';
import type { NativeOptions } from './native-api.ts';
import type { Round } from './native-outputs.ts';

interface Listener {
  built(round: Round): void;
  /** The watch ended with no build under way. */
  endedIdle(): void;
  warn(message: string): void;
}

const SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const END_OF_BUILD = /Found (\d+) errors?\. Watching for file changes/;

export function watchNative(
  executable: string,
  args: string[],
  options: NativeOptions,
  listener: Listener,
): Promise<number> {
  // tsc cannot see the terminal through our pipe.
  const pretty = process.stdout.isTTY && !process.env.NO_COLOR && options.pretty === undefined ? ['--pretty'] : [];
  let startedAtMs = Date.now();
  let isIdle = false;
  let unfinishedLine = '';
  const child = spawn(executable, [...args, ...pretty], { stdio: ['inherit', 'pipe', 'inherit'] });

  child.stdout.setEncoding('utf8').on('data', (chunk: string) => {
    const text = unfinishedLine + chunk;
    const lines = text.slice(0, text.lastIndexOf('\n') + 1);
    unfinishedLine = text.slice(lines.length);
    // In another language the line cannot be told from the others, so each might be the one.
    if (END_OF_BUILD.test(lines) || (options.locale && lines.trim())) {
      const errors = END_OF_BUILD.exec(lines.slice(lines.lastIndexOf('Found ')));
      const nowMs = Date.now();
      try {
        listener.built({ startedAtMs, succeeded: errors?.[1] === '0' });
        if (errors) startedAtMs = nowMs;
        isIdle = /Watching for file changes\.\s*$/.test(lines);
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
        listener.warn(error.message);
      }
    } else if (lines.trim()) {
      isIdle = false;
    }
    process.stdout.write(lines);
  });

  const relay = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, relay);
  process.on('exit', () => child.kill());
  return new Promise((done, fail) => {
    child.on('error', fail);
    child.on('close', (code, signal) => {
      process.stdout.write(unfinishedLine);
      if (isIdle) listener.endedIdle();
      for (const name of SIGNALS) process.off(name, relay);
      if (signal) process.kill(process.pid, signal);
      done(signal ? 128 + constants.signals[signal] : (code ?? 1));
    });
  });
}
