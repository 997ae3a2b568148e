/** Which tools build or run the project, and whether any of them has Kronicler. */
import { findPluginUses } from './config-source.ts';
import type { Finding } from './finding.ts';
import type { Project } from './project.ts';
import { environmentOf, type Setup, type Toolchain } from './setup.ts';
import { argumentsOf, TOOLS, type Tool } from './tools.ts';
import { checkTsc } from './tsc.ts';

const MISSING = 'not-set-up';

export function checkToolchain(project: Project): Toolchain {
  const parts = [...TOOLS.map((tool) => checkTool(tool, project)), checkTsc(project), checkLoader(project)];
  const setups = parts.flatMap((part) => part.setups);
  const findings = parts.flatMap((part) => part.findings);
  if (setups.length > 0) {
    // One tool is enough: another may build something else, or come later in the same build.
    return { setups, findings: findings.map((each) => (each.code === MISSING ? { ...each, level: 'note' } : each)) };
  }
  if (findings.length === 0) {
    const main = project.manifest.main ?? 'app.js';
    findings.push({
      level: 'note',
      code: 'no-build-step',
      message: 'Found no build tool. Start the program in one of these ways:',
      lines: [`kr run ${main}`, `node --import kronicler/register ${main}`],
    });
  }
  return { findings, setups };
}

function checkTool(tool: Tool, project: Project): Toolchain {
  const configs = new Map(
    project.files.filter((file) => tool.files.test(file)).map((file) => [file, project.read(file)]),
  );
  const inManifest = tool.manifestKey && project.manifest[tool.manifestKey];
  if (inManifest) configs.set('package.json', JSON.stringify(inManifest));
  let isRun = false;
  for (const { line } of project.commands) {
    const args = tool.programs.map((program) => argumentsOf(program, line)).find(Boolean);
    isRun ||= args !== undefined;
    // A config under another name, or a build script that calls the tool.
    for (const word of args ?? argumentsOf('node', line) ?? argumentsOf('tsx', line) ?? []) {
      const file = word.replace(/^--[\w-]+=|^\.\//g, '');
      const text = /\.([cm]?[jt]s|json)$/.test(file) ? project.read(file) : '';
      const importsTool = tool.name === 'esbuild' && /['"]esbuild['"]/.test(text);
      if (importsTool || (args && text.includes(`kronicler/`) && /config|rc\b/.test(file))) configs.set(file, text);
    }
  }
  if (configs.size === 0 && !isRun) return { findings: [], setups: [] };

  const uses = [...configs].flatMap(([file, text]) => findPluginUses(file, text).map((use) => ({ ...use, file })));
  const working = uses.filter(({ used, entry }) => used && tool.entries.includes(entry));
  if (working.length > 0) {
    const [{ entry, file }] = working;
    return {
      findings: [{ level: 'ok', code: 'set-up', message: `${tool.name} has kronicler/${entry}, in ${file}.` }],
      setups: working.map((use) => ({
        place: use.file,
        builds: true,
        options: use.entry === 'swc' && use.options ? withoutSwcVersion(use.options) : use.options,
      })),
    };
  }
  const [wrong] = uses;
  const place = wrong?.file ?? [...configs.keys()][0] ?? tool.place;
  const why = !wrong
    ? `${tool.name} is not set up for Kronicler`
    : wrong.used
      ? `${tool.name} cannot use kronicler/${wrong.entry}`
      : `kronicler/${wrong.entry} is imported but never used`;
  const lines = tool.lines(/\brequire\(|module\.exports/.test(configs.get(place) ?? '') ? '.cjs' : place);
  return { findings: [{ level: 'problem', code: MISSING, message: `${why}. Add to ${place}:`, lines }], setups: [] };
}

/** The one option that only the SWC plugin takes. */
function withoutSwcVersion(options: object): object {
  return Object.fromEntries(Object.entries(options).filter(([key]) => key !== 'swc'));
}

/** `kr run` and `kronicler/register`. */
function checkLoader(project: Project): Toolchain {
  const setups: Setup[] = [];
  if (process.env.NODE_OPTIONS?.includes('kronicler/register'))
    setups.push({ place: 'NODE_OPTIONS', builds: false, options: {} });
  for (const { script, line } of project.commands) {
    const args = argumentsOf('kr', line) ?? argumentsOf('kronicler', line);
    if (args?.[0] !== 'run' && !line.includes('kronicler/register')) continue;
    setups.push({
      place: `the script "${script}"`,
      builds: false,
      options: {},
      environment: environmentOf(line, args),
    });
  }
  const findings = setups.map(
    ({ place }): Finding => ({
      level: 'ok',
      code: 'set-up',
      message: `Functions are captured as they load, by ${place}.`,
    }),
  );
  return { findings, setups };
}
