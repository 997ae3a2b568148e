/** The thread that ships for an application. It speaks only when something is wrong, and when that is over. */

import { parentPort } from 'node:worker_threads';
import { readConfigFile } from '@kronicler/config/file/config-file';
import { SHIPPER_ENDED, SHIPPER_FAILING, SHIPPER_RUNNING, type ShipperSetup } from '@kronicler/config/shipper-setup';
import { warn } from '@kronicler/config/warning';
import { type Destination, describeLoss } from './destination.ts';
import { intervalMsOf, openDestinations, shipOptionIn } from './destinations.ts';
import { type Following, follow } from './follow.ts';

export async function shipFromApplication({ dir, configFile, environment, state }: ShipperSetup): Promise<void> {
  const enter = (value: number): void => {
    // An exiting application waits on this word, and any wake-up lets it go.
    if (Atomics.exchange(state, 0, value) !== value) Atomics.notify(state, 0);
  };
  try {
    const option = shipOptionIn(environment, configFile ? readConfigFile(configFile)?.options.ship : undefined);
    const intervalMs = intervalMsOf(option);
    const destinations = openDestinations(dir, option, environment);
    for (const note of destinations.flatMap(({ notes = [] }) => notes)) warn(note);
    const stopping = new AbortController();
    parentPort?.once('message', () => stopping.abort());
    const failing = new Set<Destination>();
    const reporter =
      (destination: Destination): Following['report'] =>
      ({ delivery, error, failures }) => {
        const loss = describeLoss(delivery);
        if (loss) warn(loss);
        if (error && failures === 1) warn(`cannot ship. ${error.message} Calls stay in the local store until it can.`);
        if (error) failing.add(destination);
        else if (failing.delete(destination)) warn(`shipping to ${destination.location} again.`);
        enter(failing.size === destinations.length ? SHIPPER_FAILING : SHIPPER_RUNNING);
      };
    await Promise.all(
      destinations.map((each) => follow(each, { intervalMs, stop: stopping.signal, report: reporter(each) })),
    );
  } catch (error) {
    warn(`cannot ship. ${(error as Error).message}`);
  } finally {
    enter(SHIPPER_ENDED);
    parentPort?.unref();
  }
}
