// The two ways in which git's smart HTTP protocol lists refs. Both give lines of `ID NAME`.

export type ObjectFormat = 'sha1' | 'sha256'

const FLUSH = '0000'
const DELIMITER = '0001'

/** A request of protocol 2 for the refs that start with one of `prefixes`, or without those for all. */
export function lsRefsRequest(prefixes: readonly string[] | undefined, objectFormat: ObjectFormat): Buffer {
  // A server older than git 2.28 knows no object format, and SHA-1 is the default.
  const capabilities = objectFormat === 'sha1' ? [] : [`object-format=${objectFormat}`]
  const command = ['command=ls-refs', ...capabilities].map(packet)
  const options = ['peel', 'symrefs', ...(prefixes ?? []).map((prefix) => `ref-prefix ${prefix}`)].map(packet)
  return Buffer.from([...command, DELIMITER, ...options, FLUSH].join(''))
}

/** Names a tag's commit in place of the tag, and also the branch behind `HEAD`. `undefined` if it is damaged. */
export function parseLsRefs(bytes: Buffer): string[] | undefined {
  const lines = readPackets(bytes, 1)
  if (!lines?.every((line) => /^[0-9a-f]{40,64} /.test(line))) return undefined
  return lines.flatMap((line) => {
    const [id, name, ...attributes] = line.replace(/\n$/, '').split(' ')
    const attribute = (key: string): string | undefined =>
      attributes.find((each) => each.startsWith(key))?.slice(key.length)
    const target = name === 'HEAD' ? attribute('symref-target:') : undefined
    return [name, ...(target ? [target] : [])].map((each) => `${attribute('peeled:') ?? id} ${each}`)
  })
}

/** `undefined` if it is damaged or was cut short. */
export function parseAdvertisement(bytes: Buffer): string[] | undefined {
  // One flush packet ends the service line, and a second one ends the list of refs.
  return readPackets(bytes, 2)
}

function packet(line: string): string {
  return `${(Buffer.byteLength(line) + 5).toString(16).padStart(4, '0')}${line}\n`
}

function readPackets(bytes: Buffer, expectedFlushes: number): string[] | undefined {
  const lines: string[] = []
  let flushes = 0
  for (let at = 0; at < bytes.length; ) {
    const prefix = bytes.toString('latin1', at, at + 4)
    const length = prefix === FLUSH ? 4 : Number.parseInt(prefix, 16)
    if (!/^[0-9a-f]{4}$/.test(prefix) || length < 4 || at + length > bytes.length) return undefined
    if (prefix === FLUSH) flushes += 1
    else lines.push(bytes.toString('utf8', at + 4, at + length))
    at += length
  }
  return flushes === expectedFlushes ? lines : undefined
}
