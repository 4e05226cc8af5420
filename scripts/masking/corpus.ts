import { readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { decodeText } from '../../src/core/decode.js'
import type { SecretMasker } from '../../src/redaction/secrets/masker.js'
import { cpuSeconds } from './clock.js'

/** Prints every file that the masker would change or refuse, and how fast it read the text. */
export function measureCorpus(masker: SecretMasker, folder: string): void {
  const flagged: string[] = []
  const refused: string[] = []
  const totals = { texts: 0, binaries: 0, bytes: 0, seconds: 0 }
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue
    const path = join(entry.parentPath, entry.name)
    const bytes = readFileSync(path)
    const text = decodeText(bytes)?.text
    if (text === undefined) {
      totals.binaries += 1
      if (masker.holdsSecret(bytes)) refused.push(`  refused ${relative(folder, path)}`)
      continue
    }
    let masked = { text, count: 0 }
    totals.seconds += cpuSeconds(() => {
      masked = masker.mask(text)
    })
    totals.texts += 1
    totals.bytes += bytes.length
    if (masked.count > 0) flagged.push(`  flagged ${relative(folder, path)} (${masked.count}): ${glimpse(masked.text)}`)
  }
  const megabytes = totals.bytes / 1e6
  console.log(`\n${folder}: ${megabytes.toFixed(0)} MB of text at ${(megabytes / totals.seconds).toFixed(0)} MB/s`)
  console.log(`Flagged ${flagged.length} of ${totals.texts} text files.`)
  console.log(`Refused ${refused.length} of ${totals.binaries} binary files.`)
  console.log([...flagged, ...refused].join('\n'))
}

function glimpse(masked: string): string {
  const at = masked.indexOf('[REDACTED:')
  return JSON.stringify(masked.slice(Math.max(0, at - 30), at + 30))
}
