import { spawn, type ChildProcess } from 'node:child_process';
import { SECOND } from '#shared/base/time.ts';
import { OVERDUE, within } from '../deadline.ts';
import { currentPlatform } from '../platform/current.ts';
import type { Invocation } from '../platform/platform.ts';
import { maskedDescriptors } from './descriptors.ts';
import { sendSignal } from './signals.ts';

/** Something that a program left running may hold its output open for ever. */
const LAST_OUTPUT_WAIT = 200;
const MAX_OUTPUT = 4 * 1024 * 1024;

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
}

/** Resolves once a child has ended and its last output has been read. Rejects if it could not start. */
export async function exitOf(child: ChildProcess): Promise<Exit> {
  const closed = new Promise((resolve) => child.once('close', resolve));
  const exit = await new Promise<Exit>((resolve, reject) => {
    child.once('exit', (code, signal) => resolve({ code, signal })).on('error', reject);
  });
  await within(LAST_OUTPUT_WAIT, closed);
  return exit;
}

const unfinished = new Set<() => void>();
process.once('exit', () => unfinished.forEach((kill) => kill()));

/**
 * Runs a short-lived program with no input and no terminal, so that it cannot wait for an answer. At the
 * deadline it is killed, with what it started.
 */
export async function capture(
  [file, args]: Invocation,
  env: NodeJS.ProcessEnv,
  deadline = 10 * SECOND,
): Promise<{ outcome: 'done' | 'failed' | 'overdue'; output: string }> {
  const detached = currentPlatform.hasProcessGroups;
  let output = '';
  let kill = () => {};
  try {
    const child = spawn(file, args, {
      env,
      detached,
      stdio: ['ignore', 'pipe', 'ignore', ...maskedDescriptors()],
      windowsHide: true,
    });
    kill = () => void (child.pid && sendSignal(detached ? -child.pid : child.pid, 'SIGKILL'));
    unfinished.add(kill);
    const stdout = child.stdout!;
    stdout.setEncoding('utf8').on('data', (text: string) => (output = (output + text).slice(-MAX_OUTPUT)));
    const exit = await within(deadline, exitOf(child)).finally(() => stdout.destroy());
    if (exit !== OVERDUE) return { outcome: exit.code === 0 ? 'done' : 'failed', output };
    kill();
    child.unref();
    return { outcome: 'overdue', output };
  } catch {
    return { outcome: 'failed', output };
  } finally {
    unfinished.delete(kill);
  }
}

/** What a short-lived program prints, or null if it is missing, fails or takes too long. */
export async function outputOf(file: string, args: string[], env: NodeJS.ProcessEnv): Promise<string | null> {
  const { outcome, output } = await capture([file, args], env);
  return outcome === 'done' ? output.trim() : null;
}
