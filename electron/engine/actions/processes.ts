import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { SECOND } from '#shared/time.ts';
import { outputOf } from '../util/executables.ts';

const GRACE = 2 * SECOND;
/** A background process that the command left may hold its output open for ever. */
const LAST_OUTPUT_WAIT = 200;

export interface ProcessOptions {
  cwd: string;
  env: NodeJS.ProcessEnv;
  input?: Uint8Array;
  /** Ends the process and everything it started. */
  signal: AbortSignal;
  onOutput: (text: string) => void;
}

/** A child may leave its process group, so descendants are found by parentage as well. */
async function descendantsOf(pid: number): Promise<number[]> {
  const listing =
    (await outputOf('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { PATH: '/bin:/usr/bin' })) ?? '';
  const pairs = listing.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  const found = [pid];
  for (const parent of found)
    found.push(...pairs.flatMap(([child, ppid]) => (ppid === parent && child ? [child] : [])));
  return found.slice(1);
}

async function endTree(pid: number, exited: Promise<unknown>): Promise<void> {
  if (process.platform === 'win32')
    return void (await outputOf('taskkill', ['/pid', String(pid), '/T', '/F'], process.env));
  const targets = [-pid, ...(await descendantsOf(pid))];
  const signalAll = (signal: NodeJS.Signals) => {
    for (const target of targets) {
      try {
        process.kill(target, signal);
      } catch {
        // It has ended already.
      }
    }
  };
  signalAll('SIGTERM');
  await Promise.race([exited, delay(GRACE, null, { ref: false })]);
  signalAll('SIGKILL');
}

/** Resolves to the exit code, or null if a signal ended it. */
export async function runProcess(
  file: string,
  args: string[],
  { cwd, env, input, signal, onOutput }: ProcessOptions,
): Promise<number | null> {
  signal.throwIfAborted();
  const child = spawn(file, args, { cwd, env, detached: process.platform !== 'win32', windowsHide: true });
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', onOutput);
  // A command need not read its input.
  child.stdin.on('error', () => undefined).end(input);
  const closed = new Promise((resolve) => child.once('close', resolve));
  const exited = once(child, 'exit') as Promise<[number | null]>;

  let ending: Promise<void> | undefined;
  const end = () => void (ending = child.pid ? endTree(child.pid, exited) : undefined);
  signal.addEventListener('abort', end);
  try {
    const [code] = await exited;
    await Promise.all([ending, Promise.race([closed, delay(LAST_OUTPUT_WAIT)])]);
    return code;
  } finally {
    signal.removeEventListener('abort', end);
    for (const stream of child.stdio) stream?.destroy();
  }
}
