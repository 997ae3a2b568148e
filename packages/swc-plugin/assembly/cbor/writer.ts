import { FLOAT64, Major } from './major';

/** A growing buffer of CBOR. */
export class Writer {
  start: usize;
  length: usize = 0;

  constructor(private capacity: usize = 32) {
    this.start = heap.alloc(capacity);
  }

  byte(value: u8): Writer {
    store<u8>(this.claim(1), value);
    return this;
  }

  copy(from: usize, to: usize): Writer {
    memory.copy(this.claim(to - from), from, to - from);
    return this;
  }

  /** Takes the characters of `codes` for bytes, from `start` to the first that is too large. Returns where that is. */
  copyBytesOf(codes: string, start: i32): i32 {
    const characters = changetype<usize>(codes);
    let end = start;
    while (end < codes.length && load<u16>(characters + 2 * end) < 256) end++;
    let to = this.claim(end - start);
    for (let at = start; at < end; at++) store<u8>(to++, load<u8>(characters + 2 * at));
    return end;
  }

  append(other: Writer): Writer {
    return this.copy(other.start, other.start + other.length);
  }

  head(major: Major, value: u32): Writer {
    const high = (major << 5) as u8;
    if (value < 24) return this.byte(high | (value as u8));
    if (value < 256) return this.byte(high | 24).byte(value as u8);
    this.byte(high | 26);
    store<u32>(this.claim(4), bswap<u32>(value));
    return this;
  }

  string(major: Major, text: string): Writer {
    const size = String.UTF8.byteLength(text);
    this.head(major, size);
    String.UTF8.encodeUnsafe(changetype<usize>(text), text.length, this.claim(size));
    return this;
  }

  float(value: f64): Writer {
    this.byte(FLOAT64);
    store<u64>(this.claim(8), bswap<u64>(reinterpret<u64>(value)));
    return this;
  }

  /** The address of `size` more bytes. */
  private claim(size: usize): usize {
    const offset = this.length;
    this.length += size;
    if (this.length > this.capacity) {
      this.capacity = this.length + (this.length >> 1);
      this.start = heap.realloc(this.start, this.capacity);
    }
    return this.start + offset;
  }
}
