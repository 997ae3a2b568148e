import { FALSE, Major, TRUE } from './major';

/** A cursor over CBOR in memory. At the first surprise it becomes `broken`, and from then on reads only zeros. */
export class Reader {
  broken: bool = false;

  constructor(
    public at: usize,
    public end: usize,
  ) {}

  breakOff(): u32 {
    this.broken = true;
    this.at = this.end;
    return 0;
  }

  /** The number in the next item's head: its value, length or tag. */
  head(major: Major): u32 {
    const at = this.at;
    if (at >= this.end) return this.breakOff();
    const first = load<u8>(at) as u32;
    if (first >> 5 !== (major as u32)) return this.breakOff();
    const low = first & 31;
    if (low < 24) {
      this.at = at + 1;
      return low;
    }
    const size = (1 as usize) << (low - 24);
    if (low > 27 || at + size >= this.end) return this.breakOff();
    this.at = at + 1 + size;
    if (size === 1) return load<u8>(at, 1);
    if (size === 2) return bswap<u16>(load<u16>(at, 1));
    // Of eight bytes only the low four are kept. No length or position needs more.
    return bswap<u32>(load<u32>(at + size - 3));
  }

  expectArray(length: u32): void {
    if (this.head(Major.Array) !== length) this.breakOff();
  }

  boolean(): bool {
    const byte = this.at < this.end ? load<u8>(this.at++) : 0;
    if (byte !== TRUE && byte !== FALSE) this.breakOff();
    return byte === TRUE;
  }

  /** Steps over a text or a byte string, and returns its length. It then lies just before `at`. */
  passString(major: Major): u32 {
    const length = this.head(major);
    if ((length as usize) > this.end - this.at) return this.breakOff();
    this.at += length;
    return length;
  }

  text(): string {
    const length = this.passString(Major.Text);
    return String.UTF8.decodeUnsafe(this.at - length, length);
  }

  /** Steps over one item of any kind. */
  skip(): void {
    for (let pending: u64 = 1; pending > 0 && !this.broken; pending--) {
      const major = (load<u8>(this.at) >> 5) as Major;
      if (major === Major.Text || major === Major.Bytes) this.passString(major);
      else if (major === Major.Array) pending += this.head(major);
      else if (major === Major.Map) pending += 2 * (this.head(major) as u64);
      else this.head(major);
      if (major === Major.Tag) pending++;
    }
  }
}
