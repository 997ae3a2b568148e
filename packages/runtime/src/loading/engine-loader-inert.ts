/** Takes the place of engine-loader.ts in the builds for browsers and edge hosts, which cannot run the engine. */
import { type Engine, inertEngine } from '../engine-api.ts';

export const loadEngine: () => Engine = inertEngine;
export const isActive = (): boolean => false;
export function realClock(): undefined {}
export function runningEngine(): undefined {}
export function activeRealm(): undefined {}
