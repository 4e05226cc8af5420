import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { rootCertificates } from 'node:tls'
import { replacePrivateFile } from '../../core/atomic-file.js'

/** If `NODE_EXTRA_CA_CERTS` is set, writes every authority that Node trusts into a file for git, and returns its path. */
export async function writeCaBundle(folder: string): Promise<string | undefined> {
  const extra = await readFile(process.env.NODE_EXTRA_CA_CERTS ?? '', 'utf8').catch(() => undefined)
  if (extra === undefined) return undefined
  const path = join(folder, 'authorities.pem')
  replacePrivateFile(path, [...rootCertificates, extra].join('\n'))
  return path
}
