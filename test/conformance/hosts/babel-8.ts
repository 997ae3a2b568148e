import { babelHost } from './babel.ts';

const skips = process.env.LARGE ? {} : { 'real-typescript-1': 'it is slow, and babel-7 runs the same edits on it' };

export default { ...babelHost('babel-8'), skips };
