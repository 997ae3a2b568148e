/** The code that a file gets once. It holds none of the user's, so a host with a tree of its own can just parse it. */
import type { Plan } from '../plan.ts';

export const RUNTIME_MODULE = 'kronicler/runtime';
/** The global that holds the runtime's `v1` under `kronicler/register`. */
export const RUNTIME_GLOBAL = '__kronicler_v1';

/** The function that a site's entry probe calls. */
export function siteBinding(plan: Plan, index: number): string {
  return `${plan.filePrefix}${index}`;
}

/** Goes first, after the directives. */
export function headerCode({ link, filePrefix: $ }: Plan, runtime: string = RUNTIME_MODULE): string {
  const load = `require(${quote(runtime)}).v1`;
  switch (link) {
    case 'import':
      return `import{v1 as ${$}v1}from${quote(runtime)};`;
    case 'require':
      return `var ${$}v1=typeof require=="function"&&${load};`;
    case 'script':
      return `try{var ${$}v1=${load}}catch(${$}e){}`;
    case 'global':
      return '';
  }
}

/** Goes last. All of it is hoisted. */
export function footerCode(plan: Plan): string {
  const $ = plan.filePrefix;
  const v1 = plan.link === 'global' ? RUNTIME_GLOBAL : `${$}v1`;
  const guard = plan.link === 'import' ? '' : `if(typeof ${v1}!="function")return function(){return 0};`;
  const parameters = `name,line,flags${plan.sites.some((site) => site.options) ? ',options' : ''}`;
  const sites = plan.sites.map(({ name, line, flags, options }, index) => {
    const binding = siteBinding(plan, index);
    const described = `${quote(name)},${line},${flags}${options ? `,${quote(options)}` : ''}`;
    const call = options?.parameters ? '.apply(void 0,arguments)' : '()';
    return `function ${binding}(){return(${binding}=${$}site(${described}))${call}}`;
  });
  return (
    `var ${$}exit;function ${$}site(${parameters}){${guard}var r=${v1}();${$}exit=r.exit;` +
    `return r.site(${quote(plan.file)},${parameters})}${sites.join('')}`
  );
}

/** A literal that stays on one line, and cannot end the `<script>` element around it. */
export function quote(value: string | object): string {
  return JSON.stringify(value).replace(
    /[\u2028\u2029]|<(?=[/!])/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
