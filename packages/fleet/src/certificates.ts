import { readFileSync } from 'node:fs';
import { FleetError, reasonOf } from './fleet-error.ts';

/** `namedBy` is the setting that gave the file's name. */
export function readCertificates(file: string, namedBy: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new FleetError(`Cannot read the certificates that ${namedBy} names: ${reasonOf(error, [])}.`, true);
  }
}
