// Usage: node compile-files.cjs SWC_FOLDER REQUESTS_FILE RESULTS_FILE. A NUL on stderr ends each request's warnings.
const { readFileSync, writeFileSync, writeSync } = require('node:fs');

const [folder, requestsFile, resultsFile] = process.argv.slice(2);
const swc = require(folder);
const results = JSON.parse(readFileSync(requestsFile, 'utf8')).map(({ text, files = {}, env = {}, options }) => {
  for (const [name, base64] of Object.entries(files)) writeFileSync(name, Buffer.from(base64, 'base64'));
  Object.assign(process.env, env);
  try {
    return { code: swc.transformSync(text, options).code };
  } catch (error) {
    return { error: error.message };
  } finally {
    for (const key of Object.keys(env)) delete process.env[key];
    writeSync(2, '\0');
  }
});
writeFileSync(resultsFile, JSON.stringify(results));
