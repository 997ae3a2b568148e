import { testSection } from '../plugins/setup-page.ts';
import { installBundlers } from '../support/bundler-peers.ts';
import { installSwcCli } from '../support/swc-peers.ts';

testSection('SWC', ['@swc/cli', '@swc/core'], installSwcCli, 'swc.md');
testSection('rspack', ['@rspack/cli', '@rspack/core'], installBundlers, 'swc.md');
