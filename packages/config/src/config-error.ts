/** A wrong option or a broken config file. Its message names the place, the cause and the remedy. */
export class ConfigError extends Error {
  override name = 'KroniclerConfigError';
}
