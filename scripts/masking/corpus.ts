import { readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { decodeText } from '../../src/core/decode.js'
import type { RedactedText } from '../../src/core/redacted-text.js'
import { countSecrets, unmarked } from '../../src/core/redacted-text.js'
import type { SecretRedactor } from '../../src/redaction/secrets/secret-redactor.js'
import { kindOfPath } from '../../src/redaction/text-kinds.js'
import { cpuSeconds } from './clock.js'

/** Prints every file that the masker would change or refuse, and how fast it read the text. */
export function measureCorpus(masker: SecretRedactor, folder: string): void {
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
    const kind = kindOfPath(relative(folder, path))
    let masked = unmarked(text)
    totals.seconds += cpuSeconds(() => {
      masked = masker.redact(text, kind)
    })
    totals.texts += 1
    totals.bytes += bytes.length
    if (masked.marks.length > 0)
      flagged.push(`  flagged ${relative(folder, path)} (${countSecrets(masked.marks)}): ${glimpse(masked)}`)
  }
  const megabytes = totals.bytes / 1e6
  console.log(`\n${folder}: ${megabytes.toFixed(0)} MB of text at ${(megabytes / totals.seconds).toFixed(0)} MB/s`)
  console.log(`Flagged ${flagged.length} of ${totals.texts} text files.`)
  console.log(`Refused ${refused.length} of ${totals.binaries} binary files.`)
  console.log([...flagged, ...refused].join('\n'))
}

function glimpse({ text, marks }: RedactedText): string {
  const at = marks[0]?.start ?? 0
  return JSON.stringify(text.slice(Math.max(0, at - 30), at + 30))
}
