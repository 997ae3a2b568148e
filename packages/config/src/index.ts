export { ConfigError } from './config-error.ts';
export { addExcludedFunctions } from './file/add-exclusions.ts';
export { CONFIG_FILE, findRoot } from './file/config-file.ts';
export { nearestName } from './nearest-name.ts';
export { CODE_OPTIONS, LITERAL_OPTIONS, type LiteralOptions } from './options/capture-options.ts';
export { compileFunctionPatterns, type FunctionId, patternFor } from './options/function-patterns.ts';
export { accepts } from './options/option-kinds.ts';
export { checkPluginOptions, type Options } from './options/options.ts';
export { loadSettings, type Settings, type SettingsContext, splitGlobs } from './settings.ts';
