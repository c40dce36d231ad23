import { statfs } from 'node:fs/promises';

/** Less than a small commit may need. */
const LEAST_FREE_BYTES = 64 * 1024;

export async function isDiskFull(folder: string): Promise<boolean> {
  const { blocks, bfree, bavail, bsize } = await statfs(folder);
  // Root may use the reserved blocks. Some file systems tell no size at all.
  return blocks > 0 && (process.geteuid?.() === 0 ? bfree : bavail) * bsize < LEAST_FREE_BYTES;
}
