import { skipsAt } from '../host.ts';
import { babelHost } from './babel.ts';

const skips = {
  ...skipsAt(['es5', 'es2017'], ['async-generators'], 'its helper for async generators leaves a rejection unhandled'),
  ...skipsAt(['es5', 'es2017'], ['generated-using'], 'it leaves an await in a lowered async generator with resources'),
};

export default { ...babelHost('babel-7'), targets: ['es5', 'es2017', 'newest'], skips };
