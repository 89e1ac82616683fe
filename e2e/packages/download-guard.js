// Preloaded into every Node process of an install. It ends the two installers that would download a
// binary before their first line runs, and notes that they were started.
import { appendFileSync } from 'node:fs';

const script = process.argv[1] ?? '';

if (/node_modules\/(cloudflared|electron)\//.test(script)) {
  appendFileSync(process.env.DOWNLOAD_GUARD_RECORD, `${script}\n`);
  process.exit(0);
}
