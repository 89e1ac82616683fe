import { SetupError } from '../setup/messages.js';

const systemOfFormat = { 'tar.gz': 'Linux', AppImage: 'Linux', deb: 'Linux', dmg: 'macOS', nsis: 'Windows' };
const thisSystem = { linux: 'Linux', darwin: 'macOS', win32: 'Windows' }[process.platform];

/** Splits the named formats, or all of them, into this system's and the others'. */
export function chooseFormats(names) {
  const known = Object.keys(systemOfFormat);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new SetupError(`There is no format "${unknown}". Choose from ${known.join(', ')}.`, 2);

  const wanted = names.length > 0 ? names : known;
  return {
    local: wanted.filter((format) => systemOfFormat[format] === thisSystem),
    foreign: wanted
      .filter((format) => systemOfFormat[format] !== thisSystem)
      .map((format) => ({ format, skipReason: `it is built on ${systemOfFormat[format]}` })),
  };
}
