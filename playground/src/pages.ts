import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { capture } from 'kronicler';

export interface Page {
  slug: string;
  markdown: string;
}

/** The wiki's pages, one Markdown file each. */
@capture({ args: 'values', errors: true, maxLength: 60 })
export class PageStore {
  readonly #dir: string;

  constructor(dir: string) {
    this.#dir = dir;
  }

  async read(slug: string): Promise<Page> {
    return { slug, markdown: await readFile(join(this.#dir, `${slug}.md`), 'utf8') };
  }

  async readAll(): Promise<Page[]> {
    const files = await readdir(this.#dir);
    return Promise.all(files.map((file) => this.read(file.replace(/\.md$/, ''))));
  }

  async write({ slug, markdown }: Page): Promise<void> {
    return writeFile(join(this.#dir, `${slug}.md`), markdown);
  }
}
