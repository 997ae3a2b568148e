/** What is settled once, when the engine's source is evaluated. */
import { resolve } from 'node:path';
import { type RuntimeSettings, readRuntimeSettings } from '@kronicler/config/runtime-settings';
import { type SharedMemory, sharedMemory } from '../layout.ts';
import type { Surroundings } from '../surroundings.ts';
import { warn } from '../warning.ts';

/** A parameter of the function that the engine's source is compiled into. */
declare const engineSurroundings: Surroundings;

export const surroundings: Surroundings = engineSurroundings;
export const settings: RuntimeSettings = readRuntimeSettings(surroundings.environment, warn);
settings.dir = resolve(surroundings.cwd, settings.dir);

export const memory: SharedMemory = sharedMemory();
// Each view has a constant of its own, so that optimised code holds its address and length as immediates.
export const control: Int32Array = memory.control;
export const ringWords: Int32Array = memory.ringWords;
export const ringDoubles: Float64Array = memory.ringDoubles;
export const tops: Int32Array = memory.tops;
export const stackWords: Int32Array = memory.stackWords;
export const stackDoubles: Float64Array = memory.stackDoubles;
export const counts: Float64Array = memory.counts;
export const paths: Int32Array = memory.paths;
