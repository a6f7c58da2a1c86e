import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { decodeText } from '../../src/sql/decode.js';
import { writeFileAtomically } from '../../src/cli/files.js';
import { parseJsonFile } from '../../src/support/json-file.js';
import { painterFor } from '../../src/cli/terminal.js';

describe('decodeText', () => {
  const TEXT = "select 'é😀'\nfrom t\n";

  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['UTF-16LE without a mark', Buffer.from(TEXT, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
    ['an end-of-file mark', Buffer.from(`${TEXT}\x1a`)],
  ])('reads %s', (_, bytes) => {
    expect(decodeText(bytes, 'q.sql')).toBe(TEXT);
  });

  test.each([
    [Buffer.from("select\n'é'", 'latin1'), 'not valid UTF-8 or UTF-16 (line 2)'],
    [Buffer.from([0x1f, 0x8b, 8, 0]), 'is compressed'],
    [Buffer.from('PGDMP\x01'), 'pg_dump archive'],
    [Buffer.from([0xff, 0xfe, 0x73]), 'ends within a character'],
  ])('names what it cannot read (%#)', (bytes, cause) => {
    expect(() => decodeText(bytes, 'q.sql')).toThrow(cause);
  });
});

test.each([
  ['{"a": [1,\n 2,]}', 'x.json:2:4'],
  ['{"a": 1,\n \u201cb\u201d: 2}', 'x.json:2:2'],
  ['{"a": nul}', 'x.json:1:10'],
  ['{"a": [1', 'ends before its JSON is complete'],
])('parseJsonFile places the error in %j', (text, place) => {
  expect(() => parseJsonFile(text, 'x.json')).toThrow(place);
});

test('an atomic write keeps links and permissions, and leaves nothing else', ({ onTestFinished }) => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-files-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const [file, link] = [path.join(folder, 'file'), path.join(folder, 'link')];
  fs.writeFileSync(file, 'old', { mode: 0o600 });
  fs.symlinkSync(file, link);
  writeFileAtomically(link, 'new');
  expect(fs.readFileSync(file, 'utf8')).toBe('new');
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  expect(() => writeFileAtomically(path.join(folder, 'none', 'file'), '')).toThrow('no such file or folder');
  expect(fs.readdirSync(folder)).toEqual(['file', 'link']);
});

describe('colour', () => {
  afterEach(() => vi.unstubAllEnvs());

  test.each([
    [true, '', '\x1b[31mx\x1b[39m'],
    [true, '1', 'x'],
    [false, '', 'x'],
  ])('terminal %s, NO_COLOR=%s', (isTTY, noColor, expected) => {
    vi.stubEnv('NO_COLOR', noColor).stubEnv('TERM', 'xterm');
    expect(painterFor({ isTTY } as NodeJS.WriteStream)('red', 'x')).toBe(expected);
  });
});
