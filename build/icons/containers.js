// Both formats can hold PNG files as they are, behind a small table.

/** @param {{ size: number, png: Buffer }[]} images */
export function encodeIco(images) {
  const table = Buffer.alloc(6 + 16 * images.length);
  table.writeUInt16LE(1, 2); // Type: icon
  table.writeUInt16LE(images.length, 4);
  let offset = table.length;
  images.forEach(({ size, png }, index) => {
    const entry = table.subarray(6 + 16 * index);
    entry.fill(size % 256, 0, 2); // Width and height, where 0 means 256
    entry.writeUInt16LE(1, 4); // Colour planes
    entry.writeUInt16LE(32, 6); // Bits per pixel
    entry.writeUInt32LE(png.length, 8);
    entry.writeUInt32LE(offset, 12);
    offset += png.length;
  });
  return Buffer.concat([table, ...images.map(({ png }) => png)]);
}

/** @param {{ type: string, png: Buffer }[]} images */
export function encodeIcns(images) {
  return icnsBlock('icns', Buffer.concat(images.map(({ type, png }) => icnsBlock(type, png))));
}

function icnsBlock(type, content) {
  const header = Buffer.alloc(8);
  header.write(type, 'ascii');
  header.writeUInt32BE(header.length + content.length, 4);
  return Buffer.concat([header, content]);
}
