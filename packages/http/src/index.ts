/** `kronicler/http`. An application loads it, and may bundle it: Node built-ins only, and no file of ours by path. */
export { type DashboardHandler, type DashboardOptions, dashboardHandler } from './api/handler.ts';
export { type IngestHandler, type IngestOptions, ingestHandler } from './ingest/handler.ts';
export { type CaptureRequestsOptions, captureRequests } from './requests/capture-requests.ts';
