import { installPeers } from './peers.ts';

/** The first release of the older layout, the last of it, and the newer. */
export const SWC_VERSIONS = ['1.15.0', '1.15', '1.16'];

export function installSwc(version) {
  return installPeers(`swc-${version}`, { '@swc/core': version });
}

export function installSwcCli() {
  return installPeers('swc-cli', { '@swc/cli': '0.8', '@swc/core': '1.16' });
}

export function installNext() {
  return installPeers('next', { next: '16.5', react: '19', 'react-dom': '19' });
}
