#!/usr/bin/env node
import { main } from './main.ts';

// The reader of a pipe has seen enough, as `head` does. That is no failure, and a failed check keeps its code.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE' || error.code === 'EOF') process.exit();
    if (stream === process.stdout) process.stderr.write(`kr: cannot write the output: ${error.message}\n`);
    process.exit(1);
  });
}

main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
