import { Marked } from 'marked';
import type { Page } from './pages.ts';

function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

// Anyone may edit a page, so its HTML and link targets stay text.
const markdown = new Marked({
  renderer: {
    html: ({ text }) => escapeHtml(text),
    link: ({ text }) => escapeHtml(text),
    image: ({ text }) => escapeHtml(text),
  },
});

// @capture cpu memory
export function renderPage(page: Page): string {
  return `<!doctype html><title>${escapeHtml(page.slug)}</title>${markdown.parse(page.markdown, { async: false })}`;
}
