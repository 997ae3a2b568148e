import { join, resolve } from 'node:path';

/** The tsconfig that a project reference, or an argument of `tsc -b`, stands for. */
export function configPathOf(project: string): string {
  return resolve(project.endsWith('.json') ? project : join(project, 'tsconfig.json'));
}

/** Reads the named projects and all that they refer to, each once. */
export function readProjectGraph<Project extends { projectReferences?: readonly { path: string }[] }>(
  named: string[],
  read: (configPath: string) => Project | undefined,
): Map<string, Project> {
  const projects = new Map<string, Project>();
  const paths = new Set(named.map(configPathOf));
  for (const path of paths) {
    const project = read(path);
    if (project) projects.set(path, project);
    for (const reference of project?.projectReferences ?? []) paths.add(configPathOf(reference.path));
  }
  return projects;
}
