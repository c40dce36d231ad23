import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from '../../package.js';
import type { ParsedFile } from './mib-thread.js';

export const MAX_MIB_FILES = 5000;
const FILE_TIMEOUT_MS = 20_000;

/** Gives a result for at least the first file, and for the rest up to one that stops the parser. */
function parseSome(paths: readonly string[]): Promise<(ParsedFile | string)[]> {
  const options = {
    workerData: paths,
    stdout: true,
    stderr: true,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: 512 },
  };
  const thread = new Worker(join(PACKAGE_ROOT, 'dist/src/config/names/mib-thread.js'), options);
  const results: (ParsedFile | string)[] = [];
  const timer = setTimeout(() => thread.terminate(), FILE_TIMEOUT_MS);
  thread.stdout.resume();
  thread.stderr.resume();
  thread.on('error', () => undefined);
  thread.on('message', (result: ParsedFile | string) => {
    results.push(result);
    timer.refresh();
  });
  return new Promise((resolve) => {
    thread.on('exit', () => {
      clearTimeout(timer);
      resolve(results.length < paths.length ? [...results, 'it does not parse'] : results);
    });
  });
}

/** For each file, its contents or what is wrong with it. */
export async function parseMibFiles(paths: readonly string[]): Promise<(ParsedFile | string)[]> {
  const results: (ParsedFile | string)[] = [];
  while (results.length < paths.length) results.push(...(await parseSome(paths.slice(results.length))));
  return results;
}
