import { runTsc } from '@kronicler/plugins/tsc/driver';
import type { Command } from '../command.ts';
import { launch } from '../launch.ts';
import { warn } from '../terminal/screen.ts';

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

  run(input) {
    for (const name of ['include', 'exclude']) {
      if (input.has(name)) process.env[`KRONICLER_${name.toUpperCase()}`] = input.list(name).join(',');
    }
    return runTsc(input.arguments, { warn, launch });
  },
};
