/** Whether a file's `999.125` is a fraction or nearly a million, going by its other numbers. */

export type Mark = '.' | ',';
type Role = 'decimals' | 'thousands';

const GROUPED = /^([1-9]\d{0,2}([,.'’\s])(?:\d{2,3}\2)*\d{3})(?:(?!\2)([.,])(\d*))?$/;
const DECIMAL = /^(\d*)(?:([.,])(\d*))?$/;
const EITHER = /^[1-9]\d{0,2}([.,])\d{3}$/;
const SCIENTIFIC = /^\d+(?:([.,])\d+)?e[+-]?\d+$/i;
const REMEDY = 'Say which mark the file has for decimals: --decimal point, or --decimal comma.';

export const isScientific = (text: string): boolean => SCIENTIFIC.test(text);
const otherThan = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

/** A number that reads two ways, where nothing has yet shown which. */
export class Undecided extends RangeError {
  readonly mark: Mark;

  constructor(mark: Mark) {
    super(`could have thousands or decimals. ${REMEDY}`);
    this.mark = mark;
  }
}

export class NumberMarks {
  readonly #stated: Mark | undefined;
  /** Each a mark and a role that some number could only have. */
  readonly #shown = new Set<`${string} ${Role}`>();
  /** How numbers that read two ways have been read, and the first of them. */
  readonly #taken = new Map<Mark, { role: Role; text: string }>();
  #presumed: Mark | undefined;

  constructor(decimalMark?: Mark) {
    this.#stated = decimalMark;
  }

  /** The first number that was read by `presumeThousands` alone. */
  get presumedText(): string | undefined {
    return this.#presumed && !this.roleOf(this.#presumed) ? this.#taken.get(this.#presumed)?.text : undefined;
  }

  presumeThousands(mark: Mark): void {
    this.#presumed = mark;
  }

  roleOf(mark: Mark): Role | undefined {
    if (this.#stated) return mark === this.#stated ? 'decimals' : 'thousands';
    const [decimals, thousands] = [this.#shown.has(`${mark} decimals`), this.#shown.has(`${mark} thousands`)];
    if (decimals || thousands) return decimals === thousands ? undefined : decimals ? 'decimals' : 'thousands';
    const isGroupedOtherwise = [...this.#shown].some((shown) => shown.endsWith('thousands'));
    const hasOtherDecimals = this.#shown.has(`${otherThan(mark)} decimals`);
    return isGroupedOtherwise === hasOtherDecimals ? undefined : isGroupedOtherwise ? 'decimals' : 'thousands';
  }

  /** Notes what a number shows. Throws a `RangeError` if that puts an earlier reading in doubt. */
  observe(text: string): void {
    if (EITHER.test(text)) return;
    const before = this.#shown.size;
    const grouped = GROUPED.exec(text);
    const decimalMark = grouped ? grouped[3] : (DECIMAL.exec(text)?.[2] ?? SCIENTIFIC.exec(text)?.[1]);
    if (grouped) this.#shown.add(`${grouped[2]} thousands`);
    if (decimalMark) this.#shown.add(`${decimalMark} decimals`);
    if (this.#shown.size === before) return;
    for (const [mark, taken] of this.#taken) {
      if (this.roleOf(mark) === taken.role) continue;
      throw new RangeError(`does not fit "${taken.text}" above, which was read as having ${taken.role}. ${REMEDY}`);
    }
  }

  /** The nearest whole number. A count, unlike a time, has no fraction: its `1.234` can only be thousands. */
  round(given: string, isCount: boolean): bigint {
    const text = given.replace(/^\+/, '');
    this.observe(text);
    const mark = EITHER.exec(text)?.[1] as Mark | undefined;
    const isWhole = mark && isCount && !text.endsWith('000');
    const grouped = mark && !isWhole && this.#decide(mark, text) === 'decimals' ? null : GROUPED.exec(text);
    const decimal = /\d/.test(text) ? DECIMAL.exec(text) : null;
    if (!grouped && !decimal) throw new RangeError(/^[-−(]\d/.test(text) ? 'is negative.' : 'is not a number.');
    const [whole, fraction] = grouped ? [grouped[1].replace(/\D/g, ''), grouped[4]] : [decimal?.[1], decimal?.[3]];
    return BigInt(whole ?? '') + (Number(fraction?.[0]) >= 5 ? 1n : 0n);
  }

  #decide(mark: Mark, text: string): Role {
    // `1.000` is also how a column with three decimal places shows 1.
    const isPresumed = mark === this.#presumed && !text.endsWith('000');
    const role = this.roleOf(mark) ?? (isPresumed ? 'thousands' : undefined);
    if (!role) throw new Undecided(mark);
    if (!this.#taken.has(mark)) this.#taken.set(mark, { role, text });
    return role;
  }
}

export function parseMark(text: string): Mark {
  if (/^(point|dot|period|\.)$/i.test(text)) return '.';
  if (/^(comma|,)$/i.test(text)) return ',';
  throw new RangeError(`"${text}" is no decimal mark. Write point or comma.`);
}
