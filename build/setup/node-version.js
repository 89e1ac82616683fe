import { SetupError } from './messages.js';

/** Electron's installer and Vite need `require` to load ES modules, which these versions brought. */
export function checkNodeVersion() {
  if (process.features.require_module) return;
  throw new SetupError(`Node 20.19+ or 22.12+ is needed; this is ${process.versions.node}.`);
}
