export { type Desktop, type DesktopOptions, startDesktop } from './desktop.ts';
export { type ElectronOptions, launchElectron, spawnElectron } from './electron.ts';
export type { DesktopNotification } from './notifications.ts';
