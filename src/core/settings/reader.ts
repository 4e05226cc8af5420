import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { decodeText } from '../decode.js'
import { describeCause, ValidationError } from '../errors.js'
import type { Parser } from './values.js'

/** One source of settings. Relative paths in it start at `folder`. */
export interface Layer {
  readonly values: Readonly<Record<string, string | undefined>>
  readonly folder: string
}

export interface Problem {
  readonly setting: string
  readonly text: string
}

/** Reads each setting from the first layer that has it, and gathers problems instead of stopping at one. */
export class SettingsReader {
  readonly problems: Problem[] = []
  readonly secretFiles: string[] = []
  readonly #layers: readonly Layer[]
  readonly #home: string

  constructor(layers: readonly Layer[], home: string) {
    this.#layers = layers
    this.#home = home
  }

  report(setting: string, problem: string): void {
    this.problems.push({ setting, text: `${setting} ${problem}` })
  }

  has(name: string): boolean {
    return this.#layerWith(name, `${name}_FILE`) !== undefined
  }

  value<T>(name: string, parser: Parser<T>): T | undefined {
    return this.#parse(name, textIn(this.#layerWith(name), name), parser)
  }

  path(name: string): string | undefined {
    const layer = this.#layerWith(name)
    const text = textIn(layer, name)
    if (!layer || text === undefined) return undefined
    return /^~([/\\]|$)/.test(text) ? join(this.#home, text.slice(1)) : resolve(layer.folder, text)
  }

  /** Like `value`, but `NAME_FILE` may name a file that holds it. */
  secret<T>(name: string, parser: Parser<T>): T | undefined {
    const fileName = `${name}_FILE`
    const layer = this.#layerWith(name, fileName)
    if (textIn(layer, fileName) === undefined) return this.value(name, parser)
    if (textIn(layer, name) !== undefined) this.report(name, `and ${fileName} are both set; keep one`)
    const path = this.path(fileName) ?? ''
    this.secretFiles.push(path)
    let text: string | undefined
    try {
      text = decodeText(readFileSync(path))?.text.trim()
      if (!text) this.report(name, `comes from ${fileName}, which holds no text`)
    } catch (error) {
      this.report(name, `comes from ${fileName}, which cannot be read: ${describeCause(error)}`)
    }
    return this.#parse(name, text || undefined, parser)
  }

  #layerWith(...names: string[]): Layer | undefined {
    return this.#layers.find((layer) => names.some((name) => textIn(layer, name) !== undefined))
  }

  #parse<T>(name: string, text: string | undefined, parser: Parser<T>): T | undefined {
    try {
      return text === undefined ? undefined : parser(text)
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error
      this.report(name, error.message)
      return undefined
    }
  }
}

/** An empty value means unset. */
function textIn(layer: Layer | undefined, name: string): string | undefined {
  return layer?.values[name]?.trim() || undefined
}
