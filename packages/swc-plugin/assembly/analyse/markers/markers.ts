/** A file's markers, and the two ways to look them up. */
import { Value } from '../../config/value';
import { source } from '../source-file';
import { scan } from './scan';

export enum MarkerKind {
  Capture,
  Ignore,
  /** A decorator whose options are known only at run time. It is left in place, to wrap the method. */
  Dynamic,
}

export class Marker {
  options: Value | null = null;
  /** It has found a function. */
  used: bool = false;
  /** Where the name stands of the declaration that follows it. */
  subject: i32 = 0;
  order: i32 = 0;

  constructor(
    public kind: MarkerKind,
    public position: i32,
  ) {}
}

export class Markers {
  ignoreFile: bool = false;
  all: Marker[] = [];
  private byStart: Map<i32, Marker[]> = new Map();
  private bySubject: Marker[] = [];

  get isEmpty(): bool {
    return this.all.length === 0;
  }

  add(marker: Marker): Marker {
    marker.order = this.all.length;
    this.all.push(marker);
    return marker;
  }

  /** Lets a comment speak of whatever starts at `start`. */
  placeBefore(marker: Marker, start: i32): void {
    if (this.byStart.has(start)) this.byStart.get(start).push(marker);
    else this.byStart.set(start, [marker]);
    this.placeOnDeclaration(marker, start);
  }

  placeOnDeclaration(marker: Marker, start: i32): void {
    marker.subject = scan.subjectAt(start);
    this.bySubject.push(marker);
  }

  /** Call once all are placed. */
  sort(): void {
    this.bySubject.sort((a: Marker, b: Marker) =>
      a.subject === b.subject ? a.order - b.order : a.subject - b.subject,
    );
  }

  before(start: i32): Marker[] | null {
    return this.byStart.has(start) ? this.byStart.get(start) : null;
  }

  /**
   * The markers of the declaration whose name is at `subject`, and those of its overloads, which SWC may have erased:
   * they have the same name, and lie after `lastCode`.
   */
  onDeclaration(subject: i32, lastCode: i32): Marker[] {
    let low = 0;
    let high = this.bySubject.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.bySubject[middle].subject <= min(lastCode, subject - 1)) low = middle + 1;
      else high = middle;
    }
    const found: Marker[] = [];
    for (let index = low; index < this.bySubject.length && this.bySubject[index].subject <= subject; index++) {
      const marker = this.bySubject[index];
      if (spellingAt(marker.subject) === spellingAt(subject)) found.push(marker);
    }
    return found;
  }
}

/** A name, with the `#`, bracket or quote that may lead it. */
function spellingAt(position: i32): string {
  return source.slice(position, source.endOfName(position + 1));
}
