// Globs come from callers, so they are not compiled to regular expressions, which could backtrack without end.
import { ValidationError } from './errors.js'

export const MAX_GLOB_LENGTH = 500
const MAX_GLOB_ALTERNATIVES = 64

export type PathMatcher = (path: string) => boolean

const WILDCARD = Symbol('any number of items')
type Step<Item> = typeof WILDCARD | ((item: Item) => boolean)

/** Supports `*`, `?`, `[a-z]`, `[!a]`, `**`, `{a,b}` and `\`. Case matters, NFC equals NFD, and dotfiles match. */
export function compileGlob(glob: string): PathMatcher {
  if (glob.length > MAX_GLOB_LENGTH) throw new ValidationError(`is longer than ${MAX_GLOB_LENGTH} characters`)
  const patterns = expandBraces(glob.normalize()).map(compilePattern)
  return (path) => {
    const names = path.normalize().split('/')
    return patterns.some((steps) => matches(steps, names))
  }
}

function expandBraces(glob: string): string[] {
  const done: string[] = []
  const pending = [glob]
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const group = /(?<!\\)\{([^{}]*,[^{}]*)\}/.exec(next)
    if (group) {
      const [before, after] = [next.slice(0, group.index), next.slice(group.index + group[0].length)]
      pending.push(...(group[1] ?? '').split(',').map((choice) => before + choice + after))
    } else {
      done.push(next)
    }
    if (done.length + pending.length > MAX_GLOB_ALTERNATIVES) {
      throw new ValidationError(`has more than ${MAX_GLOB_ALTERNATIVES} alternatives`)
    }
  }
  return [...new Set(done)]
}

function compilePattern(pattern: string): Step<string>[] {
  const parts = pattern.split('/').filter((part) => part !== '' && part !== '.')
  // `src/**` means what is inside `src`, not `src` itself.
  if (parts.at(-1) === '**') parts.push('*')
  return parts.map((part) => (part === '**' ? WILDCARD : compileName(part)))
}

function compileName(part: string): (name: string) => boolean {
  if (!/[*?[\\]/.test(part)) return (name) => name === part
  const steps = (part.match(/\\.|\[[!^]?.[^\]]*\]|./gsu) ?? []).map(compileToken)
  // A name such as `[id].tsx` also matches itself.
  return (name) => name === part || matches(steps, /[\ud800-\udfff]/.test(name) ? [...name] : name)
}

function compileToken(token: string): Step<string> {
  if (token === '*') return WILDCARD
  if (token === '?') return () => true
  if (token.length > 2 && token.startsWith('[')) return compileClass(token.slice(1, -1))
  const literal = token.replace(/^\\(?=.)/su, '')
  return (character) => character === literal
}

function compileClass(body: string): (character: string) => boolean {
  const negated = /^[!^]./su.test(body)
  const ranges = [...body.slice(negated ? 1 : 0).matchAll(/(.)(?:-(.))?/gsu)]
  return (character) => ranges.some(([, low = '', high = low]) => low <= character && character <= high) !== negated
}

/** Only the latest `WILDCARD` is ever retried, which bounds the work by steps times items. */
function matches<Item>(steps: readonly Step<Item>[], items: ArrayLike<Item>): boolean {
  let [step, item, wildcardStep, wildcardEnd] = [0, 0, -1, 0]
  while (item < items.length) {
    const current = steps[step]
    if (current === WILDCARD) {
      wildcardStep = step++
      wildcardEnd = item
    } else if (current?.(items[item] as Item)) {
      step += 1
      item += 1
    } else if (wildcardStep >= 0) {
      step = wildcardStep + 1
      item = ++wildcardEnd
    } else {
      return false
    }
  }
  while (steps[step] === WILDCARD) step += 1
  return step === steps.length
}
