/** Takes files into a store, all or none, and counts no call twice. */
import { randomBytes } from 'node:crypto';
import { EARLIEST_PLAUSIBLE_MS } from '@kronicler/query/statistics';
import { beginImport, type Import, type Retention } from '@kronicler/store/writing';
import { countOf } from '@kronicler/text/figures';
import type { CallRecord } from '../call-record.ts';
import { TransferError } from '../error.ts';
import { cleaningUp } from '../interrupts.ts';
import { BadInput } from './bad-input.ts';
import type { Observations } from './check/cell-values.ts';
import { fileCalls } from './check/file-calls.ts';
import { type Mark, NumberMarks } from './check/number-marks.ts';
import { KnownCalls, MADE_UP_RUN, type Overlap } from './load/known-calls.ts';
import { Loader } from './load/loader.ts';
import { checkRoom } from './load/room.ts';
import { Summary } from './load/summary.ts';
import { Spool } from './read/spool.ts';

const MONOTONIC_BEFORE_NS = BigInt(EARLIEST_PLAUSIBLE_MS) * 1_000_000n;

interface ImportSettings {
  dir: string;
  retention: Retention;
  service?: string;
  release?: string;
  encoding?: string;
  decimalMark?: Mark;
  /** Where the first start from a monotonic clock goes. */
  startNs?: bigint;
  force: boolean;
  skipKnown: boolean;
  /** Called as each pass over a file begins. */
  beginProgress?(): { update(rows: number, share: number | undefined): void; end(): void };
}

export interface Imported {
  summary: Summary;
  skipped: number;
  warnings: string[];
}

interface InputFile {
  path: string;
  /** For messages. */
  name: string;
  /** The run of rows that name none. */
  run: string;
}

/** `-` is standard input. */
export function importFiles(paths: readonly string[], settings: ImportSettings): Promise<Imported> {
  const importer = new Importer(settings);
  return cleaningUp(
    () => importer.cleanUp(),
    () => importer.run(paths),
  );
}

class Importer {
  readonly #settings: ImportSettings;
  readonly #batch: Import;
  readonly #loader: Loader;
  readonly #spool = new Spool();
  readonly #summary = new Summary();
  readonly #warnings: string[] = [];
  readonly #noted = { rounded: 0, zoneless: 0, skipped: 0 };
  /** What is added to starts from a monotonic clock. A file can mix the two clocks. */
  #shiftNs: bigint | undefined;

  constructor(settings: ImportSettings) {
    this.#settings = settings;
    this.#batch = beginImport(settings.dir);
    this.#loader = new Loader(this.#batch);
  }

  async run(paths: readonly string[]): Promise<Imported> {
    const { dir, retention, force, skipKnown } = this.#settings;
    const known = force && !skipKnown ? undefined : new KnownCalls(dir);
    try {
      const needsCheck = paths.length > 1 || !known?.storeIsEmpty;
      for (const path of paths) await this.#importFile(path, needsCheck ? known : undefined);
    } finally {
      known?.close();
    }
    this.#loader.finish();
    const crowded = checkRoom(dir, this.#batch.stage().bytes, retention, force);
    this.#batch.commit();
    const { rounded, zoneless, skipped } = this.#noted;
    const warnings = [
      rounded > 0 && `${countOf(rounded, 'number')} had been rounded by a spreadsheet, to a form such as 1.23457E+11.`,
      zoneless > 0 && `${countOf(zoneless, 'start')} had no time zone, and UTC was assumed.`,
      ...this.#summary.timeWarnings(Date.now()),
      ...this.#warnings,
      crowded,
    ];
    return { summary: this.#summary, skipped, warnings: warnings.filter((text) => typeof text === 'string') };
  }

  /** Removes what was not committed. */
  cleanUp(): void {
    this.#batch.abort();
    this.#spool.remove();
  }

  async #importFile(path: string, known: KnownCalls | undefined): Promise<void> {
    const name = path === '-' ? 'standard input' : path;
    const file = { path, name, run: MADE_UP_RUN + randomBytes(4).toString('hex') };
    let isKnown: Uint8Array | undefined;
    if (known && this.#settings.skipKnown) {
      file.path = await this.#spool.rereadable(path);
      await this.#read(file, (call) => known.add(call));
      const overlap = known.endFile();
      isKnown = overlap.isKnown;
      this.#noted.skipped += overlap.same + overlap.expired;
      if (overlap.expired > 0) this.#warnings.push(`${name}: ${expiredText(overlap)} They were skipped.`);
    }

    let row = 0;
    const seen = await this.#read(file, (call, place) => {
      if (isKnown?.[row++]) return;
      this.#loader.add(call);
      this.#summary.add(call, name, place);
      if (!isKnown) known?.add(call);
    });
    if (known && !isKnown) this.#refuseOverlap(name, known.endFile());
    this.#noted.rounded += seen.rounded;
    this.#noted.zoneless += seen.zoneless;
    const presumed = seen.marks.presumedText;
    if (presumed) {
      const meaning = `"${presumed}" was read as ${presumed.replace(/\D/, '')}, going by the delimiter`;
      this.#warnings.push(`${name}: ${meaning}. --decimal says which mark is for decimals.`);
    }
  }

  #refuseOverlap(name: string, overlap: Overlap): void {
    const { same, expired, isChance } = overlap;
    if (expired === 0 && same === 0) return;
    if (expired === 0 && isChance) {
      const alike = `${countOf(same, 'call')} had the name, start and duration of one that was there already`;
      this.#warnings.push(`${name}: ${alike}. With such coarse times that may be chance, so all were kept.`);
      return;
    }
    const causes = [
      same > 0 && `it repeats what is there already (${countOf(same, 'call')}).`,
      expired > 0 && expiredText(overlap),
    ];
    const remedy = 'Add --skip-known to import only the rest, or --force to count them twice.';
    throw new TransferError(`${name}: ${causes.filter(Boolean).join(' ')} ${remedy} Nothing was imported.`);
  }

  async #read(file: InputFile, take: (call: CallRecord, place: string) => void): Promise<Observations> {
    const { encoding, decimalMark, startNs, service, release } = this.#settings;
    const seen = { marks: new NumberMarks(decimalMark), rounded: 0, zoneless: 0 };
    const progress = this.#settings.beginProgress?.();
    let [rows, place] = [0, ''];
    let share: number | undefined;
    try {
      const options = { encoding, spool: this.#spool, onShare: (read: number) => (share = read) };
      for await (const calls of fileCalls(file.path, options, seen)) {
        for (const each of calls) {
          const { call } = each;
          place = each.place;
          if (startNs !== undefined && call.startNs < MONOTONIC_BEFORE_NS) {
            this.#shiftNs ??= startNs - call.startNs;
            call.startNs += this.#shiftNs;
          }
          call.run ||= file.run;
          call.service = service ?? call.service;
          call.release = release ?? call.release;
          take(call, place);
        }
        rows += calls.length;
        progress?.update(rows, share);
      }
      return seen;
    } catch (error) {
      if (!(error instanceof BadInput || error instanceof RangeError)) throw error;
      const where = [file.name, error instanceof BadInput ? error.place : place];
      throw new TransferError(`${where.filter(Boolean).join(', ')}: ${error.message} Nothing was imported.`);
    } finally {
      progress?.end();
    }
  }
}

function expiredText({ expired }: Overlap): string {
  return `${countOf(expired, 'call')} may be there already: the store has totals of the same functions at those times, but their rows have expired.`;
}
