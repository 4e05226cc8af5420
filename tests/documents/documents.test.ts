import { createHash } from 'node:crypto'
import { describe, expect, onTestFinished, test } from 'vitest'
import { Documents } from '../../src/documents/documents.js'
import { notebookOf, paragraph, partOf, pdfOf, wordOf } from '../support/documents.js'
import { SECRETS } from '../support/sample-secrets.js'
import { appTree, MODES, serve } from '../support/served.js'

const { signal } = new AbortController()
const bodyOf = ({ text }) => text.slice(text.indexOf('\n\n') + 2)
const row = (...cells) => `<w:tr>${cells.map((cell) => `<w:tc>${paragraph(cell)}</w:tc>`).join('')}</w:tr>`

const FILES = {
  'spec.pdf': pdfOf(['Refunds take a fortnight', Buffer.from(' '), `token ${SECRETS.github}`]),
  'plan.docx': wordOf(`${paragraph('Harbour &lt;b&gt; &amp; quay')}<w:tbl>${row('Key', SECRETS.github)}</w:tbl>`),
  'sums.ipynb': notebookOf(
    { cell_type: 'markdown', source: ['# Zürich\n', 'Totals'] },
    {
      cell_type: 'code',
      source: 'plot()',
      outputs: [
        {
          output_type: 'stream',
          name: 'stdout',
          text: [`${SECRETS.github.slice(0, 9)}\x1b[31m${SECRETS.github.slice(9)}`],
        },
        { output_type: 'display_data', data: { 'image/png': 'iVBOR'.repeat(9000), 'text/plain': '<Figure>' } },
        { output_type: 'error', ename: 'KeyError', evalue: 'x', traceback: [] },
      ],
    },
  ).replace('ü', '\\u00fc'),
}
const TEXTS = {
  'spec.pdf':
    '[Page 1]\nRefunds take a fortnight\n\n[Page 2: no text; it may be a scan]\n\n[Page 3]\ntoken [REDACTED:github-token]\n',
  'plan.docx': 'Harbour <b> & quay\n| Key | [REDACTED:github-token] |\n',
  'sums.ipynb':
    '[Cell 1: markdown]\n# Zürich\nTotals\n\n[Cell 2: code]\nplot()\n\n[Output]\n[REDACTED:github-token]\n\n' +
    '[Output; not shown: image/png]\n<Figure>\n\n[Error]\nKeyError: x\n',
}

async function served(files, mode = 'local', settings = {}) {
  const tree = appTree()
  tree.commit('Start', files)
  const app = await serve(mode, tree, settings)
  const read = (filepath, more) =>
    app.gateway.call('get_file_contents', { ...app.name, filepath, as_text: true, ...more })
  return { ...app, read }
}

describe.each(MODES)('%s', (mode) => {
  test('a document is read as its text, masked and audited, and search_code finds its words', async () => {
    const { read, gateway, grep, fullName } = await served(FILES, mode)
    for (const [path, text] of Object.entries(TEXTS)) {
      expect(bodyOf(await read(path))).toBe(text)
      expect(gateway.entries().at(-1)).toMatchObject({ served: [{ paths: [path] }], masked_secrets: 1 })
    }
    expect(await grep('fortnight')).toContain(`as_text.]\n${fullName}/spec.pdf:2: Refunds take a fortnight`)
    expect(await grep('& quay')).toContain('plan.docx:1: ')
    expect(await grep('zürich')).toContain('sums.ipynb:2: ')
    expect(await grep(SECRETS.github.slice(4, 16))).toMatch(/^No matches/)
  })
})

test('search finds the words of a document, and fetch opens its text', async () => {
  const { gateway } = await served(FILES)
  const [found] = (await gateway.call('search', { query: 'how long do refunds take' })).structuredContent.results
  expect(found.text).toBe('2: Refunds take a fortnight')
  expect((await gateway.call('fetch', { id: found.id })).structuredContent.text).toBe(TEXTS['spec.pdf'])
})

test('a plain read gives the bytes as before, and points to as_text', async () => {
  const large = Buffer.concat([FILES['spec.pdf'], Buffer.alloc(90_000, '\n')])
  const { read } = await served({
    'a.ipynb': notebookOf(),
    'large.pdf': large,
    'a.txt': 'a\n',
    'a.bin': '\0\x01\0\0\x02',
  })
  const notebook = await read('a.ipynb', { as_text: undefined })
  expect([bodyOf(notebook), notebook.remarks]).toEqual([notebookOf(), expect.stringContaining('as_text')])
  expect((await read('large.pdf', { as_text: undefined })).text).toMatch(/^Error: .*as_text/)
  expect(bodyOf(await read('a.txt'))).toBe('a\n')
  expect((await read('a.bin')).text).toMatch(/^Error: .*is binary/)
})

test('a denied document has no text', async () => {
  const { read, grep } = await served(FILES, 'local', { DENIED_PATHS: '*.pdf' })
  expect((await read('spec.pdf')).text).toMatch(/^Error: .*denied/)
  expect(await grep('fortnight')).toMatch(/^No matches/)
})

test('a document that cannot be read is refused with the cause, and counted as not searched', async () => {
  const hex = (length) => `<${'41'.repeat(length)}>`
  const encrypted = `/ID [${hex(16)} ${hex(16)}] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O ${hex(32)} /U ${hex(32)} >>`
  const japanese =
    '/Subtype /Type0 /BaseFont /Mincho /Encoding /90ms-RKSJ-H /DescendantFonts [<< /Type /Font /Subtype /CIDFontType0 /BaseFont /Mincho /FontDescriptor << /FontName /Mincho >> >>]'
  const cases = {
    'scan.pdf': [pdfOf([Buffer.from(' ')]), 'may be a scan'],
    'locked.pdf': [pdfOf(['a'], { trailer: encrypted }), 'encrypted'],
    'cut.pdf': [FILES['spec.pdf'].subarray(0, 40), 'damaged'],
    'font.pdf': [pdfOf(['abc'], { font: japanese }), 'character map'],
    'long.pdf': [pdfOf(Array(2001).fill('a')), 'more than 2000 pages'],
    'huge.pdf': [Buffer.alloc(2 ** 20 + 1), 'MAX_FILE_SIZE_BYTES'],
    'scan.docx': [wordOf('', { 'word/footer1.xml': partOf('w:ftr', paragraph('1')) }), 'may be a scan'],
    'locked.docx': [Buffer.from('d0cf11e0a1b11ae10000000000000000', 'hex'), 'encrypted'],
    'cut.docx': [FILES['plan.docx'].subarray(0, 60), 'damaged'],
    'packed.docx': [wordOf(paragraph('a'), { 'a.bin': new Uint8Array(33 * 2 ** 20) }), 'unpacks to more than'],
    'cut.ipynb': ['{"cells": [', 'damaged'],
  }
  const { read, grep } = await served(Object.fromEntries(Object.entries(cases).map(([path, [bytes]]) => [path, bytes])))
  for (const [path, [, cause]] of Object.entries(cases))
    expect((await read(path)).text, path).toMatch(RegExp(`^Error: .*${cause}`))
  expect(await grep('cells')).toMatch(
    /^Found 1 match.*\nNot searched: 1 file too large; 9 documents whose text cannot be read/,
  )
})

test.each([
  [{ deadlineMs: 1 }, /more than 0.001 s/],
  [{ maxGrowthBytes: -Infinity }, /too much memory/],
])('past the limit %o the work is stopped', async (limits, cause) => {
  const documents = new Documents(limits)
  onTestFinished(() => documents.close())
  expect((await documents.extract('pdf', pdfOf(Array(1500).fill('a')), signal)).whyNot).toMatch(cause)
})

test('neither a terminal code nor the end of a line in a PDF hides a token', async () => {
  const { github } = SECRETS
  const text = [`\x1b[1mkey\x1b[0m${github}`, `\x1b${github}`, `\x1b[${github}`].join('\n')
  const wrapped = `BT /F 8 Tf 10 700 Td (see ${github.slice(0, 20)}) Tj 0 -12 Td (${github.slice(20)} here) Tj ET`
  const { read, grep } = await served({
    'a.ipynb': notebookOf({ cell_type: 'code', source: '', outputs: [{ output_type: 'stream', text }] }),
    'a.pdf': pdfOf([Buffer.from(wrapped)]),
  })
  expect(bodyOf(await read('a.ipynb')).match(/\[REDACTED:github-token\]$/gm)).toHaveLength(3)
  expect(bodyOf(await read('a.pdf'))).toBe('[Page 1]\nsee [REDACTED:github-token] here\n')
  expect(await grep(github.slice(22))).toMatch(/^No matches/)
})

test('a token over several lines of a PDF is masked whole, and other lines stay apart', async () => {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')
  const signature = createHash('sha512').update('signature').digest('base64url')
  const jwt = `${part({ alg: 'RS256', typ: 'JWT' })}.${part({ sub: 'harbour', iat: 1700000000 })}.${signature}`
  const page = (...lines) => Buffer.from(`BT /F 4 Tf 10 700 Td (${lines.join(') Tj 0 -8 Td (')}) Tj ET`)
  const widths = [25, 40, 60, 110]
  const { read } = await served({
    'a.pdf': pdfOf(widths.map((width) => page('Send', ...jwt.match(RegExp(`.{1,${width}}`, 'g')), 'Then wait'))),
    'b.pdf': pdfOf([page('Versions', '2024.10.1', 'parseInvoiceHeader', SECRETS.github, 'end')]),
  })
  expect(bodyOf(await read('a.pdf'))).toBe(
    widths.map((_, at) => `[Page ${at + 1}]\nSend\n[REDACTED:jwt]\nThen wait\n`).join('\n'),
  )
  expect(bodyOf(await read('b.pdf'))).toBe(
    '[Page 1]\nVersions\n2024.10.1\nparseInvoiceHeader\n[REDACTED:github-token]\nend\n',
  )
})

test('the bytes of a document are refused if its text holds a secret', async () => {
  const { read } = await served({ ...FILES, 'clean.docx': wordOf(paragraph('Harbour')) })
  expect(Buffer.from(FILES['plan.docx']).includes(SECRETS.github)).toBe(false)
  expect((await read('plan.docx', { as_text: undefined })).text).toMatch(/^Error: .*holds a secret.*as_text/)
  expect((await read('clean.docx', { as_text: undefined })).text).toContain('UEsDB')
})

test('the bytes of a document are refused for a secret that its text does not show', async () => {
  const filesWith = (token, password) => {
    const word = (name, root, xml) => wordOf(paragraph('Harbour'), { [name]: partOf(root, xml) })
    const halves = `<w:r><w:t>${token.slice(0, 9)}</w:t></w:r><w:r><w:t>${token.slice(9)}</w:t></w:r>`
    const changed = `<w:del><w:r><w:delText>${password}</w:delText></w:r></w:del><w:ins><w:r><w:t>***</w:t></w:r></w:ins>`
    // In hexadecimal, so that the file's own bytes do not give it away.
    const hex = (text) => `<${Buffer.from(text).toString('hex')}>`
    const pdf = (options) => pdfOf([Buffer.alloc(200, ' ')], options)
    return {
      'header.docx': word('word/header1.xml', 'w:hdr', `<w:p>${halves}</w:p>`),
      'deleted.docx': wordOf(`<w:p><w:r><w:t>DB_PASSWORD=</w:t></w:r>${changed}</w:p>`),
      'twice.docx': wordOf(`<w:p><w:ins><w:del><w:r><w:delText>${token}</w:delText></w:r></w:del></w:ins></w:p>`),
      'subject.pdf': pdf({ annotations: [`/Subtype /Text /Subj ${hex(token)}`] }),
      'stream.pdf': pdfOf([Buffer.from(`% ${token}\n${' '.repeat(200)}`)]),
      'title.docx': word('docProps/core.xml', 'core', `<title>a</title><subject>${token}</subject><by>b</by>`),
      'named.docx': word('docProps/custom.xml', 'all', `<property name="password"><s>${password}</s></property>`),
      'link.docx': word('word/_rels/a.xml.rels', 'all', `<link Target="https://a.test/?q=${token}"/>`),
      'cut.docx': word('customXml/item1.xml', 'a', `<b>${token} </c`),
      'title.pdf': pdf({ trailer: `/Info << /Title ${hex(token)} >>` }),
      'named.pdf': pdf({ trailer: `/Info << /Password ${hex(password)} >>` }),
      'comment.pdf': pdf({ annotations: [`/Subtype /Text /Contents ${hex(token)}`] }),
      'link.pdf': pdf({ annotations: [`/Subtype /Link /A << /S /URI /URI ${hex(`https://a.test/?q=${token}`)} >>`] }),
      'form.pdf': pdf({ annotations: [`/Subtype /Widget /FT /Tx /Ff 8192 /T (Box) /V ${hex(password)}`] }),
    }
  }
  for (const [files, expected] of [
    [filesWith(SECRETS.github, 'Kq7vT2-mXw9zLp'), /^Error: .*holds a secret/],
    [filesWith('harbour-and-quay', ''), /UEsDB|JVBER/],
  ]) {
    const { read } = await served(files)
    for (const path of Object.keys(files))
      expect.soft((await read(path, { as_text: undefined })).text, path).toMatch(expected)
  }
})

test('a PDF gives its comments and what was entered in its form', async () => {
  const annotations = [
    '/Subtype /Widget /FT /Tx /T (Port) /V (Bergen)',
    '/Subtype /Widget /FT /Tx /T (Empty)',
    '/Subtype /Widget /FT /Tx /Ff 8192 /T (Code) /V (walrus)',
    '/Subtype /Widget /FT /Ch /T (Size) /Opt [[(1) (Small)] [(2) (Large)]] /V (2)',
    `/Subtype /Text /Contents (Wrong: use ${SECRETS.github})`,
    '/Subtype /FileAttachment /FS << /F (a.txt) /EF << /F 5 0 R >> >>',
  ]
  const { read, grep } = await served({ 'a.pdf': pdfOf(['Port:'], { annotations }) })
  expect(bodyOf(await read('a.pdf'))).toBe(
    '[Not shown: 1 attached file]\n[Page 1]\nPort:\n[Form] Port: Bergen\n[Form] Code: [not shown, as in the form]\n' +
      '[Form] Size: Large\n[Comment] Wrong: use [REDACTED:github-token]\n',
  )
  expect(await grep('Bergen')).toContain('a.pdf:4: ')
})

test('a Word file gives its headers and footers, and says what it does not show', async () => {
  const formula = '<m:oMathPara><m:oMath><m:r><m:t>x</m:t></m:r></m:oMath></m:oMathPara>'
  const deleted = `<w:del>${'<w:r><w:delText>old</w:delText></w:r>'.repeat(2)}</w:del>`
  const page = '<w:r><w:t>Page</w:t><w:tab/><w:instrText>PAGE</w:instrText><w:t>1</w:t></w:r>'
  const file = wordOf(`${paragraph('The fee is')}<w:p>${formula}${formula}${deleted}</w:p>`, {
    'word/header1.xml': partOf('w:hdr', paragraph('Draft &amp; void')),
    'word/header2.xml': partOf('w:hdr', paragraph('Draft &amp; void')),
    'word/header3.xml': partOf('w:hdr', ''),
    'word/footer1.xml': partOf('w:ftr', `<w:p>${page}</w:p>`),
    'word/footer2.xml': partOf('w:ftr', '<w:p'),
  })
  expect(bodyOf(await (await served({ 'a.docx': file })).read('a.docx'))).toBe(
    '[Not shown: 2 formulas, 1 tracked deletion]\n\nThe fee is\n\n[Header]\nDraft & void\n[Footer]\nPage 1\n[Footer]\n[damaged]\n',
  )
})

test('a password in a form is masked under the names that forms use', async () => {
  const names = ['(form1[0].Page1[0].Password[0])', '(Password:)', '(passwordField)', '(Text1) /TU (Password)']
  const annotations = names.map((name) => `/Subtype /Widget /FT /Tx /T ${name} /V (Kq7vT2-mXw9zLp)`)
  const { read } = await served({ 'a.pdf': pdfOf(['Login'], { annotations }) })
  expect(bodyOf(await read('a.pdf')).match(/: \[REDACTED:password\]$/gm)).toHaveLength(names.length)
})

test('a PDF gives one answer for a group of boxes, says what is struck out, and omits what is hidden', async () => {
  const box = (state, on) =>
    `/Subtype /Widget /FT /Btn /T (Paid) /V /No /AS /${state} /AP << /N << /${on} 5 0 R /Off 5 0 R >> >>`
  const annotations = [
    box('Off', 'Yes'),
    box('No', 'No'),
    '/Subtype /Widget /FT /Tx /T (Total) /V (9) /F 2',
    '/Subtype /StrikeOut /QuadPoints [0 9 9 9 0 0 9 0]',
    '/Subtype /Caret /Contents (60 days)',
  ]
  const { read } = await served({ 'a.pdf': pdfOf(['Pay in 30 days'], { annotations }) })
  expect(bodyOf(await read('a.pdf'))).toBe(
    '[Page 1]\nPay in 30 days\n[Form] Paid: No\n[Some text on this page is struck out]\n[To be inserted] 60 days\n',
  )
})

test('in Word, neither the body nor a header joins words or hides a secret', async () => {
  const { github } = SECRETS
  const struck = (text) => `<w:r><w:rPr><w:strike/></w:rPr><w:t>${text}</w:t></w:r>`
  const xml =
    `<w:p><w:r><w:t>Acme</w:t><w:ptab w:alignment="right"/><w:t>${github}</w:t><w:cr/><w:t>2</w:t></w:r></w:p>` +
    `<w:p>${struck(github.slice(0, 9))}${struck(github.slice(9))}</w:p><w:tbl>${row('Password', 'Kq7vT2-mXw9zLp')}</w:tbl>`
  const text = 'Acme [REDACTED:github-token]\n2\n~~[REDACTED:github-token]~~\n| Password | [REDACTED:password] |\n'
  const { read } = await served({ 'a.docx': wordOf(xml, { 'word/header1.xml': partOf('w:hdr', xml) }) })
  expect(bodyOf(await read('a.docx')).replaceAll('\t', ' ')).toBe(`${text}\n[Header]\n${text}`)
})

test('struck and raised text in Word does not run into its neighbours', async () => {
  const run = (text, style = '') => `<w:r><w:rPr>${style}</w:rPr><w:t>${text}</w:t></w:r>`
  const body = `<w:p>${run('30', '<w:strike/>')}${run('10')}${run('6', '<w:vertAlign w:val="superscript"/>')}</w:p>`
  expect(bodyOf(await (await served({ 'a.docx': wordOf(body) })).read('a.docx'))).toBe('~~30~~10^(6)\n')
})

test('a search says what it leaves out of documents, and fetch opens what it finds', async () => {
  const files = { 'a.ipynb': notebookOf({ cell_type: 'code', source: 'x' }), 'b.ipynb': '<<<<<<< HEAD\nwalrus\n' }
  const { gateway, name, fullName, env } = await served(files, 'mirrored')
  const fetched = async (id) => (await gateway.call('fetch', { id })).structuredContent.text
  expect((await gateway.call('search_code', { ...name, query: 'nbformat' })).remarks).toContain(
    'only what as_text gives',
  )
  const [found] = (await gateway.call('search', { query: 'walrus' })).structuredContent.results
  expect(await fetched(found.id)).toBe(files['b.ipynb'])
  expect(await fetched(`${env.GITEA_URL}/${fullName}/src/branch/main/a.ipynb#L2`)).toBe(' "nbformat": 4,\n')
})
