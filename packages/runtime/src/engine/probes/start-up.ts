/** What is settled once, when the engine's source is evaluated. */
import type { RuntimeSettings } from '@kronicler/config/runtime-settings';
import type { Surroundings } from '../../loading/surroundings.ts';
import type { SharedMemory } from '../../shared-memory/layout.ts';

/** A parameter of the function that the probes' source is compiled into. */
declare const engineSurroundings: Surroundings;

export const surroundings: Surroundings = engineSurroundings;
export const settings: RuntimeSettings = surroundings.settings;

export const memory: SharedMemory = surroundings.memory;
// Each view has a constant of its own, so that optimised code holds its address and length as immediates.
export const control: Int32Array = memory.control;
export const ringWords: Int32Array = memory.ringWords;
export const ringDoubles: Float64Array = memory.ringDoubles;
export const tops: Int32Array = memory.tops;
export const stackWords: Int32Array = memory.stackWords;
export const stackDoubles: Float64Array = memory.stackDoubles;
export const counts: Float64Array = memory.counts;
export const paths: Int32Array = memory.paths;
