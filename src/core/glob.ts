// Globs come from callers, so they are matched without regular expressions, whose backtracking one could make endless.
import { ValidationError } from './errors.js'

export const MAX_GLOB_LENGTH = 500
export const MAX_GLOB_ALTERNATIVES = 64

export type PathMatcher = (path: string) => boolean

const ANY_RUN = Symbol('any run')
type Step<Item> = typeof ANY_RUN | ((item: Item) => boolean)

/** Supports `*`, `?`, `[a-z]`, `[!a]`, `**`, `{a,b}` and `\` escapes. Case-sensitive; dotfiles match, and accents however they are composed. */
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
  const open = [glob]
  for (let next = open.pop(); next !== undefined; next = open.pop()) {
    const group = /(?<!\\)\{([^{}]*,[^{}]*)\}/.exec(next)
    if (group) {
      const [before, after] = [next.slice(0, group.index), next.slice(group.index + group[0].length)]
      open.push(...(group[1] ?? '').split(',').map((choice) => before + choice + after))
    } else {
      done.push(next)
    }
    if (done.length + open.length > MAX_GLOB_ALTERNATIVES) {
      throw new ValidationError(`has more than ${MAX_GLOB_ALTERNATIVES} alternatives`)
    }
  }
  return [...new Set(done)]
}

function compilePattern(pattern: string): Step<string>[] {
  const parts = pattern.split('/').filter((part) => part !== '' && part !== '.')
  // `src/**` means what is inside `src`, not `src` itself.
  if (parts.at(-1) === '**') parts.push('*')
  return parts.map((part) => (part === '**' ? ANY_RUN : compileName(part)))
}

function compileName(part: string): (name: string) => boolean {
  if (!/[*?[\\]/.test(part)) return (name) => name === part
  const steps = (part.match(/\\.|\[[!^]?.[^\]]*\]|./gsu) ?? []).map(compileToken)
  // A name such as `[id].tsx` also matches itself.
  return (name) => name === part || matches(steps, /[\ud800-\udfff]/.test(name) ? [...name] : name)
}

function compileToken(token: string): Step<string> {
  if (token === '*') return ANY_RUN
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

/** Only the latest `ANY_RUN` is ever retried, which bounds the work by steps times items. */
function matches<Item>(steps: readonly Step<Item>[], items: ArrayLike<Item>): boolean {
  let [step, item, runStep, runEnd] = [0, 0, -1, 0]
  while (item < items.length) {
    const current = steps[step]
    if (current === ANY_RUN) {
      runStep = step++
      runEnd = item
    } else if (current?.(items[item] as Item)) {
      step += 1
      item += 1
    } else if (runStep >= 0) {
      step = runStep + 1
      item = ++runEnd
    } else {
      return false
    }
  }
  while (steps[step] === ANY_RUN) step += 1
  return step === steps.length
}
