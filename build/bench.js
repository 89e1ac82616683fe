import { runNpm } from './setup/commands.js';
import { benchmarkPackages, ensureDebianPackages } from './setup/debian-packages.js';
import { runScript, SetupError } from './setup/messages.js';
import { setUp } from './setup/set-up.js';

await runScript(async () => {
  if (process.platform !== 'linux')
    throw new SetupError('The benchmarks read /proc and use a virtual desktop, so they need Linux.');
  await setUp({ needsTestDesktop: true });
  ensureDebianPackages(benchmarkPackages);
  runNpm(['run', '--silent', 'build']);
  runNpm(['exec', '--no', '--', 'tsx', 'e2e/bench/run.ts', ...process.argv.slice(2)]);
});
