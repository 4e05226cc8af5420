/** `count` times to the parent with this number, from 1. */
export interface AncestryStep {
  readonly parent: number
  readonly count: number
}

const STEP = /([~^])(\{(?:commit)?\}|\d*)/g

/** Splits a ref such as `main~2^2`, which is read as in git. Any other text is all `base`. */
export function splitAncestry(ref: string): { base: string; steps: AncestryStep[] } {
  const [, base = ref, suffix = ''] = /^([^~^]+)((?:~\d*|\^(?:\{(?:commit)?\}|\d*))+)$/.exec(ref) ?? []
  const steps = [...suffix.matchAll(STEP)].map(([, sign, digits]): AncestryStep => {
    const number = digits?.startsWith('{') ? 0 : Number(digits || 1)
    return sign === '~' ? { parent: 1, count: number } : { parent: number, count: Math.min(number, 1) }
  })
  return { base, steps }
}
