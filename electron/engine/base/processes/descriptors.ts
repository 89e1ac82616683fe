import { existsSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { currentPlatform } from '../platform/current.ts';

const CLOSE_ON_EXEC = 0o2000000;
const STANDARD_STREAMS = 3;

let nothing: number | undefined;

function isInheritable(folder: string, descriptor: number): boolean {
  try {
    const flags = /^flags:\s*(\d+)/m.exec(readFileSync(`${folder}/${descriptor}`, 'latin1'))![1]!;
    return (parseInt(flags, 8) & CLOSE_ON_EXEC) === 0;
  } catch {
    // It has been closed since it was listed.
    return false;
  }
}

/**
 * The entries of `stdio` after the standard three, which put the null device over all else that a child would
 * inherit. Chromium's sockets must close when it closes them: https://github.com/electron/electron/issues/1447
 */
export function maskedDescriptors(): (number | 'ignore')[] {
  const folder = currentPlatform.descriptorInfo;
  if (!folder || !existsSync(folder)) return [];
  const inheritable = readdirSync(folder)
    .map(Number)
    .filter((descriptor) => isInheritable(folder, descriptor));
  return Array.from({ length: Math.max(0, ...inheritable) + 1 }, (_, descriptor) =>
    inheritable.includes(descriptor) ? (nothing ??= openSync(devNull, 'r')) : ('ignore' as const),
  ).slice(STANDARD_STREAMS);
}
