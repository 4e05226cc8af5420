import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { RepositoryName } from '../../core/links.js'
import type { RepositoryInfo } from '../../sources/repository-info.js'

export interface FileId extends RepositoryName {
  readonly ref: string
  readonly filepath: string
}

/** The id names the commit, so it always means the same content. */
export function fileId(fullName: string, commit: string, path: string): string {
  return `${fullName}@${commit}:${path}`
}

export function parseFileId(id: string): FileId | undefined {
  const [, owner, repo, ref, filepath] = /^([^/:]+)\/([^/]+?)@([0-9a-f]{40,64}):(.+)$/s.exec(id) ?? []
  return owner && repo && ref && filepath ? { owner, repo, ref, filepath } : undefined
}

/** An address that a person can open. */
export function permalink({ url, folder }: RepositoryInfo, commit: string, path: string): string {
  if (folder !== undefined) return pathToFileURL(join(folder, path)).href
  return `${url}/src/commit/${commit}/${path.split('/').map(encodeURIComponent).join('/')}`
}
