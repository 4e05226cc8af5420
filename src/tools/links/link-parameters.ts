import { clip, oneLine } from '../../core/text.js'
import type { Target } from './link.js'

const MAX_SHOWN_LENGTH = 200

/** Names the parameters of a link that are neither handled nor set to a value that changes nothing. */
export function remarkOnParameters(
  url: URL,
  handled: readonly string[] = [],
  defaults: Readonly<Record<string, readonly string[]>> = {},
): Pick<Target, 'remarks'> {
  const isDefault = (name: string, value: string): boolean =>
    Object.hasOwn(defaults, name) && Boolean(defaults[name]?.includes(value))
  const dropped = [...url.searchParams]
    .filter(
      ([name, value]) => value !== '' && !name.startsWith('utm_') && !handled.includes(name) && !isDefault(name, value),
    )
    .map(([name, value]) => `${name}=${value}`)
  if (dropped.length === 0) return {}
  const named = clip(oneLine(dropped.join(', ')), MAX_SHOWN_LENGTH)
  return { remarks: [`Not applied from the link: ${named}. So this differs from what Gitea's page shows.`] }
}
