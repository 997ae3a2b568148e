/** Written by scripts/embed-dashboard.ts. */
export function queryWorkerSource(): string;
export function page(): { html: string; policy: string; tag: string };
