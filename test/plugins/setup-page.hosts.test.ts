import { installBundlers } from '../support/bundler-peers.ts';
import { testSection } from './setup-page.ts';

testSection('Rollup', ['rollup'], installBundlers);
testSection('webpack', ['webpack', 'webpack-cli'], installBundlers);
testSection('rspack', ['@rspack/cli', '@rspack/core'], installBundlers);
