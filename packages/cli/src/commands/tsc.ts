import { findCompiler } from '@kronicler/plugins/typescript/compiler';
import { type Command, Failure } from '../command.ts';

export const command: Command = {
  usage: "[options] [tsc's arguments]",
  about: `Takes the place of tsc, and compiles with probes in the functions that are marked with @capture, or that
    --include or kronicler.config.json selects. It runs the project's own TypeScript, version 5, 6 or 7, unpatched.

    Diagnostics, declarations and the exit code are tsc's. For tsc's own help, type \`kr tsc -- --help\`.`,
  flags: {
    include: { value: 'GLOB', repeats: true, help: 'Capture every named function in these files' },
    exclude: { value: 'GLOB', repeats: true, help: 'Capture nothing in these files' },
  },
  examples: ['kr tsc', "kr tsc --include 'src/**' -p tsconfig.build.json", 'kr tsc -b --watch'],
  passesOn: true,

  async run(input) {
    for (const name of ['include', 'exclude']) {
      if (input.has(name)) process.env[`KRONICLER_${name.toUpperCase()}`] = input.list(name).join(',');
    }
    const compiler = findCompiler(process.cwd());
    if (!compiler) throw new Failure(`TypeScript is not installed in ${process.cwd()}. Run: npm install -D typescript`);
    const [major, minor] = compiler.version.split('.').map(Number);
    if (major < 5 || (major === 5 && minor < 2) || (major === 7 && minor < 1)) {
      throw new Failure(
        `TypeScript ${compiler.version} is not supported. Install ${compiler.isNative ? '7.1' : '5.2'} or later.`,
      );
    }
    if (compiler.isNative) return (await import('@kronicler/plugins/tsc/native')).runNative(compiler, input.arguments);
    return (await import('@kronicler/plugins/tsc/hosted')).runHosted(compiler, input.arguments);
  },
};
