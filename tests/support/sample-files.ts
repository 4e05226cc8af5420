import { createHash } from 'node:crypto'

export const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index + 1)}\n`).join('')
export const sha256 = (text, encoding = 'hex') => createHash('sha256').update(text).digest(encoding)
export const lfsPointer = (text) =>
  `version https://git-lfs.github.com/spec/v1\noid sha256:${sha256(text)}\nsize ${text.length}\n`

export const LFS_TEXT = lines(3, (n) => `sample row ${n}`)
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  'base64',
)

export const ORDINARY = {
  'README.md': '# Backend\n\nThe billing API. Invoices are retried with exponential backoff.\n',
  'src/main.py': 'import fastapi\n\napp = fastapi.FastAPI()\n',
  'src/billing/retry.py': 'def retry_invoice(invoice, attempts=3):\n    return attempts\n',
  'src/billing/rates.py': lines(5000, (n) => `RATE_${n} = ${n * 7}`),
  'tests/test_main.py': 'def test_app():\n    assert "needle_in_tests"\n',
  '.gitattributes': 'tests export-ignore\n',
}

export const AWKWARD_NAMES = {
  'names/Test Note.md': 'a space\n',
  'names/Café.md': 'an accent\n',
  'names/50% plan #1?.md': 'percent, hash and question mark\n',
  'names/a%20b.md': 'a literal percent-twenty\n',
  'names/日本語.txt': 'こんにちは\n',
  'names/[id].tsx': 'export {}\n',
  'names/-dash.txt': 'a leading dash\n',
  'names/null': 'a name that looks like no value\n',
  'names/back\\slash.txt': 'a backslash\n',
  'names/odd folder #1/inner.txt': 'below an odd folder\n',
  'twin/README.md': 'in a folder named like a ref\n',
}

export const AWKWARD_CONTENT = {
  'names/line\nbreak.txt': 'a line break in the name\n',
  'text/empty.txt': '',
  'text/crlf.txt': 'one\r\ntwo\r\n',
  'text/bom.txt': '\ufeffGrüße aus Köln\n',
  'text/utf16.ps1': Buffer.from('\ufeffWrite-Host "Grüße aus Köln"\r\n', 'utf16le'),
  'text/cp1252.txt': Buffer.from('Grüße aus Köln, sagte der Bäcker und öffnete die Tür.\n', 'latin1'),
  'text/one-line.min.js': `var a="${'x😀'.repeat(40_000)}";`,
  'text/over-limit.log': lines(30_000, (n) => `line ${n} of a log that is longer than one mebibyte`),
  'assets/logo.png': PNG,
  'assets/blob.bin': Buffer.from([0, 1, 2, 0xff, 0xfe, 0x80, 0, 9]),
  'assets/large.bin': Buffer.alloc(100_000),
  'assets/data.csv': lfsPointer(LFS_TEXT),
  'assets/lost.csv': lfsPointer('never uploaded'),
  'assets/huge.iso': lfsPointer('x').replace('size 1', 'size 5000000000'),
  'docs/index.md': { linkTo: '../README.md' },
  'docs/outside': { linkTo: '/etc/hostname' },
  '.gitmodules': '[submodule "shared"]\n\tpath = vendor/shared\n\turl = ../frontend.git\n',
}

/** More entries in one folder than Gitea puts on a page. */
export const WIDE = Object.fromEntries(
  Array.from({ length: 2100 }, (_, n) => [`wide/entry-number-${n + 1000}.txt`, `${n % 3}\n`]),
)
