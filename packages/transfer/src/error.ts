/** An import or an export could not be done. The message names the cause and the remedy. */
export class TransferError extends Error {}
