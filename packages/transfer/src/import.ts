/** Importing has three steps, a folder each: read/ finds a file's rows, check/ makes calls of them, load/ stores those. */

export { parseMark } from './import/check/number-marks.ts';
export { type Imported, importFiles } from './import/importer.ts';
export { checkEncoding } from './import/read/decoding.ts';
