/** A token bucket that holds one second's worth. */
export class RateLimit {
  private readonly perSecond: number;
  private tokens: number;
  private lastMs = performance.now();

  constructor(perSecond: number) {
    this.perSecond = this.tokens = perSecond;
  }

  admit(): boolean {
    const nowMs = performance.now();
    this.tokens = Math.min(this.perSecond, this.tokens + ((nowMs - this.lastMs) / 1000) * this.perSecond);
    this.lastMs = nowMs;
    if (this.tokens < 1) return false;
    this.tokens--;
    return true;
  }
}
