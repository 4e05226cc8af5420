import { deflateSync } from 'node:zlib'
import { strToU8, zipSync } from 'fflate'

const HELVETICA = '/Subtype /Type1 /BaseFont /Helvetica'

/** Each page is a line of text, or the bytes of its drawing commands. They are compressed, as in a real file. */
export function pdfOf(pages, { font = HELVETICA, trailer = '', annotations = [] } = {}) {
  const marks = annotations.map((each) => `<< /Type /Annot /Rect [0 0 9 9] ${each} >>`).join(' ')
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, at) => `${4 + 2 * at} 0 R`).join(' ')}] >>`,
    `<< /Type /Font ${font} >>`,
    ...pages.flatMap((page, at) => {
      const stream = deflateSync(typeof page === 'string' ? `BT /F 8 Tf 10 700 Td (${page}) Tj ET` : page)
      return [
        `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] /Resources << /Font << /F 3 0 R >> >> /Contents ${5 + 2 * at} 0 R /Annots [${marks}] >>`,
        `<< /Length ${stream.length} /Filter /FlateDecode >>\nstream\n${stream.toString('latin1')}\nendstream`,
      ]
    }),
  ]
  const body = objects.map((object, at) => `${at + 1} 0 obj\n${object}\nendobj\n`).join('')
  return Buffer.from(`%PDF-1.4\n${body}trailer\n<< /Root 1 0 R ${trailer} >>\n%%EOF\n`, 'latin1')
}

export const paragraph = (text) => `<w:p><w:r><w:t>${text}</w:t></w:r></w:p>`

const NAMESPACES =
  'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"'

export const partOf = (root, xml) => strToU8(`<${root} ${NAMESPACES}>${xml}</${root}>`)

export function wordOf(body, otherParts = {}) {
  return Buffer.from(zipSync({ 'word/document.xml': partOf('w:document', `<w:body>${body}</w:body>`), ...otherParts }))
}

export const notebookOf = (...cells) => JSON.stringify({ nbformat: 4, metadata: {}, cells }, null, 1)
