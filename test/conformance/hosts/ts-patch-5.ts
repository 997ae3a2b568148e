import { tscHost } from './tsc.ts';

const skips = process.env.LARGE ? {} : { 'real-typescript-1': 'it is slow, and kr-tsc-6 runs the same edits on it' };

export default { ...tscHost('typescript-5', 'ts-patch'), skips };
