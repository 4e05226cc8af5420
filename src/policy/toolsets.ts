import { AccessDeniedError } from '../core/errors.js'
import type { Toolset } from '../core/product.js'
import type { Policy } from './guards.js'

export function requireToolset({ allowsToolset }: Pick<Policy, 'allowsToolset'>, toolset: Toolset): void {
  if (allowsToolset(toolset)) return
  throw new AccessDeniedError(
    `That takes the ${toolset} toolset, which is not open to this key. The gateway's operator can add it.`,
    'toolset_not_allowed',
  )
}
