export { addExcludedFunctions } from './add-exclusions.ts';
export { CODE_OPTIONS, LITERAL_OPTIONS, type LiteralOptions } from './capture-options.ts';
export { ConfigError } from './config-error.ts';
export { CONFIG_FILE, findRoot } from './config-file.ts';
export { compileFunctionPatterns, type FunctionId, patternFor } from './function-patterns.ts';
export { nearestName } from './nearest-name.ts';
export { accepts } from './option-kinds.ts';
export { checkPluginOptions, type Options } from './options.ts';
export { loadSettings, type Settings, type SettingsContext, splitGlobs } from './settings.ts';
