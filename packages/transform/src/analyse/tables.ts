/** The words and limits of the rules. The SWC plugin's copy is generated from this file. */

export const PACKAGE = 'kronicler';
export const DECORATOR = 'capture';
export const CAPTURE_TAG = '@capture';
export const IGNORE_TAG = '@capture-ignore';
export const IGNORE_FILE_TAG = '@capture-ignore-file';

export const ANONYMOUS = '<anonymous>';
/** Longer names keep their end. Without a bound, deep nesting would make a file's names grow with its square. */
export const MAX_NAME_CHARS = 300;
export const ROUTE_METHODS: string[] = [
  'get',
  'post',
  'put',
  'patch',
  'delete',
  'del',
  'head',
  'options',
  'all',
  'use',
];

/** A file that asks for the type of one of these can also be a classic script. */
export const LOADER_NAMES: string[] = ['module', 'exports', 'require', 'define'];
/** Svelte refuses to compile these inside `try`. */
export const RUNES: string[] = ['$state', '$state.raw', '$derived', '$derived.by', '$inspect.trace'];

export const FOREIGN_DIRECTIVES: string[] = ['use asm', 'use gpu', 'worklet'];
/** React Native's worklets plugin makes a worklet of what is passed to these, with no directive. */
export const WORKLET_TAKERS: string[] = `
  createAnimatedPropAdapter createWorkletRuntime executeOnUIRuntimeSync runOnRuntime runOnRuntimeAsync
  runOnRuntimeAsyncWithId runOnRuntimeSync runOnRuntimeSyncWithId runOnUI runOnUIAsync runOnUISync scheduleOnRuntime
  scheduleOnRuntimeWithId scheduleOnUI useAnimatedGestureHandler useAnimatedProps useAnimatedReaction
  useAnimatedScrollHandler useAnimatedStyle useDerivedValue useFlingGesture useFrameCallback useHoverGesture
  useLongPressGesture useManualGesture useNativeGesture usePanGesture usePinchGesture useRotationGesture useTapGesture
  useWorkletCallback withDecay withRepeat withSpring withTiming`
  .trim()
  .split(/\s+/);

/** How V8 quotes what it has no words for. */
export const INTERMEDIATE_VALUE = '(intermediate value)';
export const MAX_SUBJECT_CHARS = 200;
