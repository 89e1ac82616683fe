import { spawn } from 'node:child_process';
import { followChild } from './run/follow-child.js';
import { hasDisplay } from './run/launch-app.js';
import { ensureBuiltApp } from './setup/built-app.js';
import { runScript } from './setup/messages.js';
import { projectRoot } from './setup/paths.js';
import { setUp } from './setup/set-up.js';

await runScript(async () => {
  await setUp({ needsElectron: hasDisplay() });
  ensureBuiltApp();
  const demo = spawn(process.execPath, ['--import', 'tsx', 'e2e/demo.ts', ...process.argv.slice(2)], {
    cwd: projectRoot,
    stdio: 'inherit',
  });
  process.exitCode = await followChild(demo);
});
