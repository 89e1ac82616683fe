export interface ElectronRuntime {
  /** Runs an app folder given as its argument. */
  executable: string;
  /** A stock distribution, for electron-builder's `electronDist`. */
  dist: string;
  version: string;
  isFallback: boolean;
  /** Variables that lead `require('electron')` and other tools to this runtime. */
  env: Record<string, string>;
}

export const sandboxArguments: string[];

/** Never downloads: throws if there is no Electron yet. */
export function installedElectron(): ElectronRuntime;

export function ensureElectron(options?: { retryDownload?: boolean }): Promise<ElectronRuntime>;
