import { readFileSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import type { Session } from './session.ts';

/** Puts an `xdg-open` first on PATH that only takes notes, and returns the reader of those. */
export function recordOpenedUrls(session: Session) {
  const record = session.writeFile('opened-urls', '');
  const opener = session.writeFile('bin/xdg-open', `#!/bin/sh\nprintf '%s\\n' "$1" >> '${record}'\n`, 0o700);
  session.env.PATH = `${dirname(opener)}${delimiter}${session.env.PATH}`;
  return () => readFileSync(record, 'utf8').split('\n').slice(0, -1);
}
