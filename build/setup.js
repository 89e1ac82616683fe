// Installs what the app needs without running it. With --tests, also what the desktop tests need.
import { runScript } from './setup/messages.js';
import { setUp } from './setup/set-up.js';

await runScript(() => setUp({ needsTestDesktop: process.argv.includes('--tests'), retryDownload: true }));
