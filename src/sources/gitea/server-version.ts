import { type GiteaClient, route, versionSchema } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { fallBackTo, GatewayError } from '../../core/errors.js'

export interface ServerVersion {
  readonly product: 'Gitea' | 'Forgejo'
  /** The version as the server reports it. */
  readonly text: string
  /** Whether it is a Gitea older than 1.MINOR.PATCH. `undefined` for Forgejo, and for a version that cannot be read. */
  isBefore(minor: number, patch?: number): boolean | undefined
}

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
  const found = await client.json(route`api/v1/version`, versionSchema, call)
  const reported = parseServerVersion(found?.version ?? 'of unknown version')
  if (reported.product === 'Forgejo' || reported.isBefore(22) === false) return reported
  // Up to 1.21 Forgejo used Gitea's numbers, and a custom build may use any, so Forgejo's own route is tried.
  const forgejoVersion = await client
    .json(route`api/forgejo/v1/version`, versionSchema, call)
    .catch(fallBackTo(undefined, GatewayError))
  return parseServerVersion(reported.text, forgejoVersion !== undefined)
}
