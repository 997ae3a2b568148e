/** Ties the engine to the life of the thread. It installs no signal listener, since one changes how a process dies. */
import { ROW_ERROR, ROW_UNFINISHED } from '@kronicler/store/rows';
import { drainAtExit, startDraining } from './flushing.ts';
import { unwindTo } from './probes/calls.ts';
import { surroundings } from './probes/start-up.ts';
import { shipAtExit, startShipping } from './shipping.ts';

let deliver: () => void;

/** Calls still on the stack in the event loop lost their exit probes to a stack overflow. */
function closeLostCalls(): void {
  unwindTo(0, ROW_ERROR);
}

function onExit(): void {
  try {
    unwindTo(0, ROW_UNFINISHED);
    deliver();
    surroundings.unpatched(() => {
      drainAtExit();
      shipAtExit();
    });
  } catch {
    // Whatever went wrong, the exit code stays the application's.
  }
}

/** Calls made in a later listener are each flushed alone, which is slow, so ours moves to the end. */
function listenLast(): void {
  surroundings.unpatched(() => {
    if (process.listeners('exit').at(-1) !== onExit) process.off('exit', onExit).on('exit', onExit);
  });
}

export function start(deliverToSubscribers: () => void): void {
  deliver = deliverToSubscribers;
  if ((process as { _exiting?: boolean })._exiting) return void onExit();
  startDraining(closeLostCalls);
  startShipping();
  process.on('exit', onExit);
  const { nextTick } = process;
  process.on('newListener', (event: string | symbol, listener: unknown) => {
    if (event === 'exit' && listener !== onExit) nextTick(listenLast);
  });
}
