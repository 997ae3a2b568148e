import { printLine } from './host/system';

/** Stands in for AssemblyScript's own, which SWC does not provide. */
export function abort(message: string | null, file: string | null, line: u32, _column: u32): void {
  const cause = message !== null ? message : 'a check failed';
  printLine(`kronicler/swc has a fault, which is worth reporting: ${cause}, at ${file !== null ? file : ''}:${line}.`);
  unreachable();
}
