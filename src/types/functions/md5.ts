import { bytesToHex } from '../values/scalars.js';

const ROTATIONS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];

/** RFC 1321, over a string of one character a byte. Web Crypto has no MD5, and nothing synchronous. */
export function md5(bytes: string): string {
  const message = new DataView(new ArrayBuffer(Math.ceil((bytes.length + 9) / 64) * 64));
  for (let i = 0; i < bytes.length; i++) message.setUint8(i, bytes.charCodeAt(i));
  message.setUint8(bytes.length, 0x80);
  message.setBigUint64(message.byteLength - 8, BigInt(bytes.length * 8), true);
  let state = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];
  for (let block = 0; block < message.byteLength; block += 64) {
    let [a, b, c, d] = state;
    for (let i = 0; i < 64; i++) {
      const round = i >> 4;
      const mixed = [(b & c) | (~b & d), (d & b) | (~d & c), b ^ c ^ d, c ^ (b | ~d)][round];
      const word = message.getUint32(block + 4 * ([i, 5 * i + 1, 3 * i + 5, 7 * i][round] % 16), true);
      const sum = (a + mixed + word + Math.floor(Math.abs(Math.sin(i + 1)) * 2 ** 32)) | 0;
      const places = ROTATIONS[4 * round + (i % 4)];
      [a, b, c, d] = [d, (b + ((sum << places) | (sum >>> (32 - places)))) | 0, b, c];
    }
    state = [a, b, c, d].map((word, i) => (state[i] + word) | 0);
  }
  return bytesToHex(
    String.fromCharCode(...state.flatMap((word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 255))),
  );
}
