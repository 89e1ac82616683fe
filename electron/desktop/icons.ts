import { join } from 'node:path';
import { app, nativeImage, nativeTheme, type NativeImage } from 'electron';

export type TrayLook = 'idle' | 'connecting' | 'live' | 'problem' | 'unread';

const iconPath = (name: string) => join(app.getAppPath(), 'build', 'icons', name);

export const appIconPath = () => iconPath('linux/128x128.png');

/** macOS recolours a template itself. Linux does not tell its panel's colour, and the outlined dark-panel icon suits both. */
export function trayIconName(look: TrayLook): string {
  if (process.platform === 'darwin') return `${look}-template`;
  const isLightPanel =
    process.platform === 'win32' &&
    !(nativeTheme.shouldUseDarkColorsForSystemIntegratedUI ?? nativeTheme.shouldUseDarkColors);
  return `${look}-${isLightPanel ? 'light' : 'dark'}`;
}

export function trayIcon(name: string): NativeImage {
  const image = nativeImage.createFromPath(iconPath(`tray/${name}.png`));
  image.setTemplateImage(process.platform === 'darwin');
  return image;
}
