// Builds the packages and uses each one outside the checkout. Arguments go to vitest.
import { describePass, desktopTests, integrationTests } from './platform-limits.js';
import { ensureBuiltApp } from './setup/built-app.js';
import { runNpm } from './setup/commands.js';
import { runScript, say, SetupError } from './setup/messages.js';
import { setUp } from './setup/set-up.js';

await runScript(async () => {
  if (!integrationTests.canRun) throw new SetupError('These checks need a POSIX shell for their stand-ins.');
  await setUp({ needsElectron: desktopTests.canRun, needsTestDesktop: true });
  ensureBuiltApp();
  const config = ['--config', 'e2e/packages/vitest.config.ts'];
  runNpm(['exec', '--no', '--', 'vitest', 'run', ...config, ...process.argv.slice(2)]);
  say(describePass([desktopTests]));
});
