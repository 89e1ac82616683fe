import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Fills a staging folder and renames it, so `folder` is either whole or absent however a run ends. */
export async function createFolderAtomically(folder, fill) {
  const parent = dirname(folder);
  const prefix = `${basename(folder)}.partial-`;
  fs.mkdirSync(parent, { recursive: true });
  removeAbandonedStaging(parent, prefix);

  const staging = join(parent, `${prefix}${process.pid}`);
  fs.mkdirSync(staging);
  try {
    await fill(staging);
    fs.renameSync(staging, folder);
  } catch (error) {
    const didAnotherRunFinishFirst = error.syscall === 'rename' && fs.existsSync(folder);
    if (!didAnotherRunFinishFirst) throw error;
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

function removeAbandonedStaging(parent, prefix) {
  for (const name of fs.readdirSync(parent).filter((entry) => entry.startsWith(prefix))) {
    const owner = Number(name.slice(prefix.length));
    if (owner === process.pid || !isRunning(owner)) {
      fs.rmSync(join(parent, name), { recursive: true, force: true });
    }
  }
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}
