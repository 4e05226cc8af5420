import iconv from 'iconv-lite'

export const WESTERN = 'windows-1252'
const PRINTABLE_ASCII = Buffer.from(Array.from({ length: 95 }, (_, at) => at + 32))

/** Returns the name to decode a code page by. One that changes ASCII is refused, since it could hide secrets. */
export function codePageNamed(label: string): string | undefined {
  const name = label.replace(/-(unix|dos|mac)$/i, '').replace(/^\d+$/, 'cp$&')
  // windows-1252 reads every printable ISO-8859-1 byte alike, and adds the curly quotes that such files really hold.
  if (/^(latin[-_]?1|iso[-_]?8859[-_]?1)$/i.test(name)) return WESTERN
  if (!/^[\w.:-]{2,30}$/.test(name) || /utf|cesu|ascii|binary/i.test(name) || !iconv.encodingExists(name))
    return undefined
  return iconv.decode(PRINTABLE_ASCII, name) === PRINTABLE_ASCII.toString() ? name : undefined
}

/** Whether the code page can decode the bytes. One bad character in a hundred, and a cut at the end, are allowed. */
export function fits(bytes: Buffer, encoding: string): boolean {
  const text = iconv.decode(bytes, encoding).replace(/\ufffd$/, '')
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0
  return count(/[\ufffd\x80-\x9f]/g) * 100 <= count(/\P{ASCII}/gu)
}
