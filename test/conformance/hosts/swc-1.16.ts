import { skipsAt } from '../host.ts';
import { swcHost } from './swc.ts';

const skips = {
  ...skipsAt(['es5', 'es2017'], ['async-generators'], 'its helper for async generators leaves a rejection unhandled'),
  ...skipsAt(['es5'], ['hoisting'], 'it lets a default value overwrite a function of the same name'),
  ...skipsAt(['es5'], ['names-members'], 'it loses a method with a numeric name'),
};

export default { ...swcHost('1.16', false), targets: ['es5', 'es2017', 'newest'], skips };
