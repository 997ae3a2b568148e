/** The page and the worker's code, as text. They are loaded on first use, by an import that bundlers can follow. */
import { describeError } from '@kronicler/config/warning';
import { Refusal } from '../refusal.ts';

export async function loadPayload(): Promise<typeof import('./embedded.generated.js')> {
  try {
    return await import('./embedded.generated.js');
  } catch (error) {
    throw new Refusal(
      500,
      `The dashboard's code could not be loaded (${describeError(error)}). ` +
        'If this server is bundled, deploy every chunk that the bundler wrote, or leave "kronicler" external.',
    );
  }
}
