import { contextOfMark, freshContext } from '../host/swc';

/** How the variables that the plugin adds to one file are told from the user's. */
export class Naming {
  /** Starts every name inside a function. The file does not hold it. */
  localPrefix: string = '';
  /** Starts every name at the top level. Outside ES modules it differs from file to file. */
  filePrefix: string = '';
  fileContext: u32 = 0;
  globalContext: u32 = 0;
  /** SWC's minifier takes a name and a context for one variable, so each site has a context of its own. */
  localContext: u32 = 0;
  /** The program is a module, whose statements are wrapped in one more tag. */
  inModule: bool = false;

  startFile(localPrefix: string, filePrefix: string, unresolvedMark: u32, inModule: bool): void {
    this.localPrefix = localPrefix;
    this.filePrefix = filePrefix;
    this.fileContext = freshContext();
    this.globalContext = contextOfMark(unresolvedMark);
    this.inModule = inModule;
    this.startSite();
  }

  startSite(): void {
    this.localContext = freshContext();
  }
}

export const naming = new Naming();
