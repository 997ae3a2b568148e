import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { compilerModules } from './compilers.ts';

export const installBundlers = () => dirname(compilerModules('bundlers'));

export const requireFrom = (peers) => createRequire(join(peers, 'package.json'));
