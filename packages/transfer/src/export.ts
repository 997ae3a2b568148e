/** Exporting: a whole export, and the parts with which listings and reports write records of their own. */
export { callBatches, type IndexedCall } from './export/call-batches.ts';
export { encodeCsv } from './export/csv.ts';
export { type Chunks, holdsContent, streamOut, streamToFiles } from './export/destination.ts';
export { FORMATS, type Format, formatOfFile, prepareExport } from './export/exporter.ts';
export { CALL_FIELDS, type Fields, FUNCTION_FIELDS } from './export/fields.ts';
export { encodeJson } from './export/json.ts';
