import { createRequire } from 'node:module'
import type * as TreeSitter from '@vscode/tree-sitter-wasm'
import type { Outline } from './definition.js'
import { definitionsIn } from './extract.js'
import { languageNamed } from './languages.js'

export interface Parsed extends Outline {
  /** Those of the given offsets that lie in code, and not in a comment or a string. */
  readonly inCode: readonly number[]
}

interface Grammar {
  readonly parser: TreeSitter.Parser
  readonly query: TreeSitter.Query
}

const PROSE = /comment|string|heredoc|nowdoc|regex|char(acter)?_literal|rune_literal|^(jsx_)?text$|shebang|hash_bang/
const MAX_UNPARSED = 100

const require = createRequire(import.meta.url)

/** Runs in a worker thread, since one file can take seconds. A grammar is loaded on its first use. */
export class SourceParser {
  readonly #library: typeof TreeSitter = require('@vscode/tree-sitter-wasm')
  readonly #ready = this.#library.Parser.init()
  readonly #grammars = new Map<string, Promise<Grammar>>()

  async parse(languageName: string, text: string, offsets: readonly number[]): Promise<Parsed> {
    const { parser, query } = await this.#grammar(languageName)
    const tree = parser.parse(text)
    if (!tree) throw new Error('The parser gave no tree')
    try {
      const { rootNode } = tree
      return {
        definitions: definitionsIn(query.matches(rootNode), text),
        unparsed: errorsIn(rootNode),
        inCode: offsets.filter((at) => !PROSE.test(rootNode.namedDescendantForIndex(at, at + 1)?.type ?? '')),
      }
    } finally {
      tree.delete()
    }
  }

  #grammar(languageName: string): Promise<Grammar> {
    const { grammar = '', query = '' } = languageNamed(languageName) ?? {}
    const load = async (): Promise<Grammar> => {
      const { Language, Parser, Query } = this.#library
      await this.#ready
      const language = await Language.load(require.resolve(`@vscode/tree-sitter-wasm/wasm/tree-sitter-${grammar}.wasm`))
      return { parser: new Parser().setLanguage(language), query: new Query(language, query) }
    }
    const loading = this.#grammars.get(grammar) ?? load()
    this.#grammars.set(grammar, loading)
    return loading
  }
}

function errorsIn(root: TreeSitter.Node): [number, number][] {
  const ranges: [number, number][] = []
  const pending = [root]
  for (let node = pending.pop(); node && ranges.length < MAX_UNPARSED; node = pending.pop()) {
    if (node.isError) ranges.push([node.startPosition.row + 1, node.endPosition.row + 1])
    else if (node.hasError) for (const child of node.children.toReversed()) if (child?.hasError) pending.push(child)
  }
  return ranges
}
