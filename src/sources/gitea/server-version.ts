import { z } from 'zod'
import { type GiteaClient, route } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { GatewayError } from '../../core/errors.js'

export interface ServerVersion {
  readonly product: 'Gitea' | 'Forgejo'
  /** As the server gives it. */
  readonly text: string
  /** Whether it is a Gitea older than 1.MINOR.PATCH. `undefined` for Forgejo, and for a version that cannot be read. */
  isBefore(minor: number, patch?: number): boolean | undefined
}

const version = z.object({ version: z.string() })

export function parseServerVersion(text: string, isForgejo: boolean = false): ServerVersion {
  // Forgejo adds the Gitea that it is compatible with, as in 11.0.1+gitea-1.22.0. Packagers write ~ for the +.
  const product = isForgejo || /\Wgitea-\d|forgejo/i.test(text) ? 'Forgejo' : 'Gitea'
  const [, ownMinor, ownPatch = 0] = (product === 'Gitea' && /^v?1\.(\d+)(?:\.(\d+))?/.exec(text)) || []
  return {
    product,
    text,
    isBefore: (minor, patch = 0) =>
      ownMinor === undefined ? undefined : (Number(ownMinor) - minor || Number(ownPatch) - patch) < 0,
  }
}

export async function readServerVersion(client: GiteaClient, call: Call): Promise<ServerVersion> {
  const found = await client.json(route`api/v1/version`, version, call)
  const said = parseServerVersion(found?.version ?? 'of unknown version')
  if (said.product === 'Forgejo' || said.isBefore(22) === false) return said
  // Up to 1.21 Forgejo had Gitea's numbers, and a build of one's own may have any.
  const own = await client
    .json(route`api/forgejo/v1/version`, version, call)
    .catch((error) => (error instanceof GatewayError ? undefined : Promise.reject(error)))
  return parseServerVersion(said.text, own !== undefined)
}
