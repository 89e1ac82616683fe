import type { ChildProcess } from 'node:child_process';

/** Passes this process's signals on to the child, and resolves to its exit code. */
export function followChild(child: ChildProcess): Promise<number>;
