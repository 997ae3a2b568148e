/** Merges the environment, the plugin's options and the config file, in that order of rank, as packages/config does. */
import { isOneOf, lowerCase } from '../characters';
import { fail, hasFailed } from '../failure';
import { readEnvironment } from '../host/system';
import { Json } from './jsonc';
import { checkPluginOptions } from './options';
import { resolve } from './paths';
import { readConfigFile } from './project-files';
import { Type, Value } from './value';

const ORIGIN = 'kronicler/swc';
/** The one key of the options that `kronicler/swc-config` makes. It holds settings that are merged already. */
const RESOLVED = 'resolved';

export class Rule {
  constructor(
    public include: string[],
    /** Empty means all. */
    public functions: string[],
    public options: Value,
  ) {}
}

export class Settings {
  root: string = '';
  enabled: bool = true;
  include: string[] = [];
  exclude: string[] = [];
  /** Empty means all. */
  functions: string[] = [];
  excludeFunctions: string[] = [];
  anonymous: bool = false;
  settle: string[] = [];
  rules: Rule[] = [];
  /** The version of SWC, where the user has named it. */
  swc: string = '';
  /** Under Turbopack, the folder that `kronicler/swc-config` takes for its root. */
  workspace: string = '';

  /** Lays checked options over those applied before. */
  apply(options: Value): void {
    for (let index = 0; index < options.items.length; index++) {
      const option = options.items[index];
      const key = option.key;
      if (key === 'enabled') this.enabled = option.isTrue;
      else if (key === 'include') this.include = toList(option);
      else if (key === 'exclude') this.exclude = toList(option);
      else if (key === 'functions') this.functions = toList(option);
      else if (key === 'excludeFunctions') this.excludeFunctions = this.excludeFunctions.concat(toList(option));
      else if (key === 'anonymous') this.anonymous = option.isTrue;
      else if (key === 'rules') this.rules = option.items.map<Rule>((rule: Value) => toRule(rule));
      else if (key === 'swc') this.swc = option.text;
      else if (key === 'workspace') this.workspace = option.text;
      else if (key === 'settle') this.settle = option.isTrue ? ['*'] : toList(option);
    }
  }
}

export function loadSettings(optionsJson: string, cwd: string): Settings {
  const settings = new Settings();
  const json = new Json(optionsJson, ORIGIN).parse();
  if (json.problem !== '') fail(json.problem);
  const parsed = json.root;
  const options = parsed && parsed.type !== Type.Null ? parsed : new Value(Type.Object);

  const resolved = options.items.length === 1 ? options.member(RESOLVED) : null;
  if (resolved) {
    settings.root = rootIn(resolved, cwd);
    settings.apply(resolved);
    return settings;
  }

  checkPluginOptions(options, ORIGIN);
  if (hasFailed()) return settings;
  const environment = readEnvironment();
  const chosenRoot = readFlag(environment, 'KRONICLER_ROOT');
  settings.root = chosenRoot === '' ? rootIn(options, cwd) : resolve(cwd, chosenRoot);
  settings.apply(readConfigFile(cwd, settings.root));
  settings.apply(options);
  applyEnvironment(settings, environment);
  return settings;
}

function rootIn(options: Value, cwd: string): string {
  const root = options.member('root');
  return resolve(cwd, root ? root.text : '');
}

/** In resolved settings a rule's options are set apart already. */
function toRule(rule: Value): Rule {
  const setApart = rule.member('options');
  const options = setApart ? setApart : rule.without(['include', 'functions']);
  return new Rule(toList(rule.member('include')), toList(rule.member('functions')), options);
}

function toList(value: Value | null): string[] {
  if (!value) return [];
  return value.type === Type.Text ? [value.text.trim()] : value.items.map<string>((item: Value) => item.text.trim());
}

function applyEnvironment(settings: Settings, environment: Map<string, string>): void {
  const enabled = lowerCase(readFlag(environment, 'KRONICLER_ENABLED'));
  if (['false', '0', 'no', 'off'].includes(enabled)) settings.enabled = false;
  if (['true', '1', 'yes', 'on'].includes(enabled)) settings.enabled = true;
  const include = readFlag(environment, 'KRONICLER_INCLUDE');
  if (include !== '') settings.include = splitGlobs(include);
  const exclude = readFlag(environment, 'KRONICLER_EXCLUDE');
  if (exclude !== '') settings.exclude = splitGlobs(exclude);
}

/** A flag's value, without the spaces and quotes that `.env` files and Windows shells leave on it. */
function readFlag(environment: Map<string, string>, key: string): string {
  const text = environment.has(key) ? environment.get(key).trim() : '';
  const isQuoted = text.length > 1 && isOneOf(text.charCodeAt(0), '"\'') && text.endsWith(text.charAt(0));
  return isQuoted ? text.slice(1, -1) : text;
}

/** Splits at the commas that are outside braces. */
function splitGlobs(text: string): string[] {
  const globs: string[] = [];
  let depth = 0;
  let start = 0;
  for (let index = 0; index <= text.length; index++) {
    const character = text.charAt(index);
    if (character === '{') depth++;
    else if (character === '}' && depth > 0) depth--;
    else if (index === text.length || (character === ',' && depth === 0)) {
      globs.push(text.slice(start, index).trim());
      start = index + 1;
    }
  }
  return globs.filter((glob: string) => glob !== '');
}
