import { createRequire } from 'node:module'

export const PRODUCT_NAME = 'AegisGitea MCP'
export const VERSION: string = createRequire(import.meta.url)('../../package.json').version

export const TOOLSETS = ['code', 'history', 'search', 'discussions', 'ci', 'diagrams'] as const
export type Toolset = (typeof TOOLSETS)[number]
/** These toolsets need Gitea, so local mode does not offer them. */
export const FORGE_TOOLSETS: readonly Toolset[] = ['discussions', 'ci']

export const SOURCE_NAMES = ['gitea', 'local', 'github'] as const
export type SourceName = (typeof SOURCE_NAMES)[number]

export const SCOPED_KEY_PREFIX = 'aegis_'
/** The tokens that a client gets by signing in. */
export const TOKEN_PREFIXES = { access: `${SCOPED_KEY_PREFIX}at_`, refresh: `${SCOPED_KEY_PREFIX}rt_` } as const
