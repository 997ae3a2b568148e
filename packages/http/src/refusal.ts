/** An answer to a batch or a query. */
export interface Verdict {
  status: number;
  /** Why it was refused. It never repeats what the client sent. */
  message: string;
}

export const ACCEPTED: Verdict = { status: 204, message: '' };

export class Refusal extends Error implements Verdict {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}
