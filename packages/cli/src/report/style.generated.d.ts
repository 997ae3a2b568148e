/** Written by scripts/embed-dashboard.ts. The licences are those of what the style sheet holds. */
export function reportStyle(): { style: string; licences: string };
