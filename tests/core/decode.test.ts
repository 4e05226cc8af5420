import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { decodeText } from '../../src/core/decode.js'
import { PNG, sha256 } from '../support/sample-files.js'

const GERMAN = 'Grüße aus Köln\n'

test.each([
  ['UTF-8', `\ufeff${GERMAN}`],
  ['UTF-16LE', `\ufeff${GERMAN}`],
  ['UTF-16BE', `\ufeff${GERMAN}`],
  ['UTF-32LE', `\ufeff${GERMAN}`],
  ['UTF-16LE', GERMAN],
  ['UTF-16BE', GERMAN],
  ['windows-1252', 'The price is 5 €, and “that” is the café’s last word.\n'],
  ['windows-1252', 'café\n'],
  ['windows-1252', `${'plain = 1\n'.repeat(5000)}# Größe der Datei\n`],
  ['windows-1251', 'Это обычный русский текст, который был сохранён в старой кодировке для проверки.\n'],
  ['Shift_JIS', 'これは古い文字コードで保存された日本語の文章です。正しく読めることを確認します。\n'],
  ['GB18030', '这是一个用旧编码保存的中文文件，我们要确认它可以被正确地读出来。\n'],
])('%s is decoded (%#)', (encoding, text) => {
  expect(decodeText(iconv.encode(text, encoding)).text).toBe(text.replace('\ufeff', ''))
})

test('UTF-8 with one damaged byte stays UTF-8', () => {
  expect(decodeText(Buffer.concat([Buffer.from(GERMAN), Buffer.from([0xff])]))).toEqual({
    text: `${GERMAN}\ufffd`,
    encoding: 'UTF-8',
    guessed: true,
  })
})

test('binary data is not taken for text', () => {
  const noise = Buffer.concat(Array.from({ length: 20 }, (_, n) => sha256(String(n), 'buffer'))).filter(Boolean)
  for (const bytes of [PNG, noise, Buffer.alloc(64), Buffer.from([1, 0, 2, 0, 3, 0, 4, 0])])
    expect(decodeText(bytes)).toBeUndefined()
})

test('source code with a literal NUL is text', () => {
  const source = `${'const a = 1\n'.repeat(20)}const separator = '\0'\n`
  expect(decodeText(Buffer.from(source)).text).toBe(source)
  expect(decodeText(Buffer.concat([Buffer.from(source.repeat(50)), Buffer.alloc(512)]))).toBeUndefined()
})

test.each([
  ['big5', '讀取設定檔'],
  ['euc-kr', '서버를 재시작합니다'],
  ['euc-jp', 'フィルターをクリア'],
  ['shift_jis', '設定を読み込む'],
  ['koi8-r', 'Чтение настроек'],
  ['windows-1253', 'Ανάγνωση ρυθμίσεων'],
  ['windows-1252', 'José García'],
  ['windows-1252', '© 2004 Acme, 25 °C'],
])('one short comment in %s is enough', (encoding, comment) => {
  const text = `${'count += 1;\n'.repeat(200)}// ${comment}\nreturn count;\n`
  expect(decodeText(iconv.encode(text, encoding)).text).toBe(text)
})

test.each([
  '#!/usr/bin/python\n# -*- coding: cp850 -*-',
  '<?xml version="1.0" encoding="IBM850"?>',
  '<html><meta http-equiv="Content-Type" content="text/html; charset=cp850">',
  '@charset "cp850";',
  'msgstr ""\n"Content-Type: text/plain; charset=CP850\\n"',
  '#pragma code_page(850)',
  '/* vim: set fileencoding=cp850 : */',
])('a file may declare its encoding: %j', (head) => {
  const decoded = decodeText(iconv.encode(`${head}\n${GERMAN}`, 'cp850'), { fallbacks: ['windows-1251'] })
  expect(decoded).toMatchObject({ text: `${head}\n${GERMAN}`, guessed: false })
})

test.each(['utf-8', 'utf-16le', 'utf-7', 'base64', 'hex', 'gbk', 'constructor'])(
  'a declaration of %s that does not fit, or would hide ASCII from masking, is passed over',
  (label) => {
    const text = `# coding: ${label}\n# Schöne Grüße, café.\n`
    expect(decodeText(iconv.encode(text, 'windows-1252')).text).toBe(text)
  },
)

test.each([
  ['gbk', '初始化串口'],
  ['windows-1251', 'Проверяем параметр'],
])('of several fallbacks that fit, %s is chosen by its text', (encoding, text) => {
  expect(decodeText(iconv.encode(text, encoding), { fallbacks: ['windows-1251', 'gbk'] }).encoding).toBe(encoding)
})

test.each(['状态', '目录', '模式', '未知', '值'])('%s in GBK is valid UTF-8, and is still read as declared', (word) => {
  const declared = { encoding: 'gbk', source: '.gitattributes' }
  expect(decodeText(iconv.encode(`// ${word}\n`, 'gbk'), { declared }).text).toBe(`// ${word}\n`)
})

test.each(['café', 'да', '© 25 °C', 'à', 'π', '状态'])('%s in UTF-8 stays so beside a fallback', (word) => {
  expect(decodeText(Buffer.from(`// ${word}\n`), { fallbacks: ['gbk'] }).text).toBe(`// ${word}\n`)
})
