import { ensureDebianPackages, runtimePackages, testDesktopPackages } from './debian-packages.js';
import { ensureDependencies } from './dependencies.js';
import { ensureElectron } from './electron.js';
import { checkNodeVersion } from './node-version.js';
import { explainSandboxRestriction } from './sandbox-advice.js';

/** Installs whatever is missing, and is quick when nothing is. */
export async function setUp({ needsElectron = true, needsTestDesktop = false, retryDownload = false } = {}) {
  checkNodeVersion();
  ensureDependencies();
  if (!needsElectron) return;
  ensureDebianPackages([...runtimePackages, ...(needsTestDesktop ? testDesktopPackages : [])]);
  const { executable } = await ensureElectron({ retryDownload });
  explainSandboxRestriction(executable);
}
