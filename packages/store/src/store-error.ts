/** Something about a store that its user must put right. The message says what. */
export class StoreError extends Error {
  override name = 'StoreError';
}
