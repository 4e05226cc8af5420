import { nameOf } from '../../src/core/links.js'
import { Client } from './client.js'
import type { Forge } from './repository.js'

/** Another MCP server. `{owner}`, `{repo}`, `{ref}` and `{path}` in its arguments are filled in. */
export interface Peer {
  readonly name: string
  readonly url: string
  readonly tool: string
  readonly arguments: object
}

export interface FileReader {
  readonly name: string
  read(path: string): Promise<string>
  close(): Promise<void>
}

export async function peerReader(peer: Peer, forge: Forge, fullName: string, ref: string): Promise<FileReader> {
  const client = new Client(peer.url, `Bearer ${forge.GITEA_TOKEN}`)
  await client.initialize()
  const fill = (path: string): object =>
    JSON.parse(
      JSON.stringify(peer.arguments).replace(
        /\{(owner|repo|ref|path)\}/g,
        (_, name: 'path') => ({ ...nameOf(fullName), ref, path })[name],
      ),
    )
  return { name: peer.name, read: (path) => client.call(peer.tool, fill(path)), close: () => client.close() }
}
