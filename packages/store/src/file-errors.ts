/** What file systems say of a file that has gone. Only local POSIX ones say `ENOENT` every time. */
import { lstatSync, type Stats } from 'node:fs';

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** NFS's answer for a file that another machine has deleted. libuv has no name for it, so its number is compared too. */
export function isStale(error: unknown): boolean {
  const { code, errno } = (error ?? {}) as NodeJS.ErrnoException;
  return (
    code === 'ESTALE' || (errno !== undefined && -errno === process.getBuiltinModule('node:os').constants.errno.ESTALE)
  );
}

/** On Windows, a deleted file that is still open somewhere stays listed, and gives `EPERM` until it is closed. */
export function mayBeGone(error: unknown): boolean {
  return errorCode(error) === 'ENOENT' || errorCode(error) === 'EPERM' || isStale(error);
}

/** Of the name itself, never of what it links to. Undefined if it has gone. */
export function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (mayBeGone(error)) return undefined;
    throw error;
  }
}

/** For tidying that nothing depends on. False if the system refused. */
export function succeeds(step: () => void): boolean {
  try {
    step();
    return true;
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return false;
  }
}
