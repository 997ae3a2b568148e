/** Compiles with probes, in place of tsc. The code for a compiler is loaded only once it is known to be the one. */
import { ConfigError } from '@kronicler/config/config-error';
import { findCompiler } from '../typescript/compiler.ts';

interface Terminal {
  warn(message: string): void;
  /** Runs a program in this one's place, and resolves to its exit code. */
  launch(program: string, args: string[], env: NodeJS.ProcessEnv): Promise<number>;
}

/** Resolves to tsc's exit code. */
export async function runTsc(args: string[], { warn, launch }: Terminal): Promise<number> {
  const compiler = findCompiler(process.cwd());
  if (!compiler)
    throw new ConfigError(`TypeScript is not installed in ${process.cwd()}. Run: npm install -D typescript`);
  const [major, minor] = compiler.version.split('.').map(Number);
  if (major < 5 || (major === 5 && minor < 2) || (major === 7 && minor < 1)) {
    throw new ConfigError(
      `TypeScript ${compiler.version} is not supported. Install ${compiler.isNative ? '7.1' : '5.2'} or later.`,
    );
  }
  if (!compiler.isNative) return (await import('./hosted.ts')).runHosted(compiler, args, warn);
  return (await import('./native.ts')).runNative(compiler, args, warn, (tsc) => launch(tsc, args, process.env));
}
