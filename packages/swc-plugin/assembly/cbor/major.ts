/** The top three bits of a CBOR item's first byte. */
export enum Major {
  Uint = 0,
  Bytes = 2,
  Text = 3,
  Array = 4,
  Map = 5,
  Tag = 6,
  Simple = 7,
}

export const FALSE: u8 = 0xf4;
export const TRUE: u8 = 0xf5;
export const FLOAT64: u8 = 0xfb;
