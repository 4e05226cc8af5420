import type { Node, QueryMatch } from '@vscode/tree-sitter-wasm'
import type { Definition } from './definition.js'

type Found = Omit<Definition, 'depth'>

const KINDS = ['definition', 'member', 'scope'] as const
/** These hold the keywords of the one definition inside, such as `export const`. */
const WRAPPERS = /^(export_statement|ambient_declaration|(lexical|variable|type|const|var)_declaration)$/
const ANNOTATIONS = /^(decorator|attribute_list|(marker_)?annotation|comment)$/
const MAX_SIGNATURE_CHARS = 400

/** Turns the matches of a language's query into nested definitions. */
export function definitionsIn(matches: readonly QueryMatch[], text: string): Definition[] {
  const byName = new Map<number, Found>()
  for (const match of matches) {
    const found = read(match, text)
    // A field that holds a function matches twice.
    if (found && byName.get(found.nameAt)?.kind !== 'definition') byName.set(found.nameAt, found)
  }
  const open: Definition[] = []
  return [...byName.values()]
    .sort((a, b) => a.start - b.start || b.end - a.end || a.nameAt - b.nameAt)
    .flatMap((found) => {
      const isInside = (outer: Found): boolean =>
        found.end <= outer.end && (found.start > outer.start || found.end < outer.end)
      while (open.length > 0 && !isInside(open.at(-1) as Definition)) open.pop()
      const outer = open.at(-1)
      // As in `const f = function f() {}`.
      if (outer?.name === found.name && outer.end - found.end <= 1 && found.start < outer.signature[1]) return []
      const definition = {
        ...found,
        owners: [...(outer ? [...outer.owners, outer.name] : []), ...found.owners],
        depth: open.length,
      }
      open.push(definition)
      return definition
    })
}

function read({ captures }: QueryMatch, text: string): Found | undefined {
  const captured = (name: string): Node | undefined => captures.find((capture) => capture.name === name)?.node
  const captureKind = KINDS.find(captured)
  const node = captureKind && captured(captureKind)
  const declarator = captured('declarator')
  const declared = declarator && followDeclarator(declarator)
  const nameNode = declared?.name ?? captured('name')
  if (!node || !nameNode || nameNode.isMissing || (captured('outside_functions') && isInFunction(node)))
    return undefined

  const whole = withKeywords(node)
  const [first, last] = [firstDecorator(whole), lastCode(whole)]
  const written = nameNode.text
  const name = captureKind === 'scope' ? lastName(written) : written.replace(/^[:'"]|['"]$/g, '')
  const owner = captured('owner')?.text
  const isPrototype = declared?.isFunction && node.type !== 'function_definition' && node.type !== 'type_definition'
  const signatureStart = afterAnnotations(whole, nameNode)
  return {
    name,
    owners: declared?.owners ?? (owner ? [lastName(owner.replace(/\.prototype$/, ''))] : []),
    kind: declared?.isFunction ? 'definition' : captureKind,
    ...(isPrototype && { isPrototype }),
    startLine: first.startPosition.row + 1,
    // A directive of C takes its line break with it.
    endLine: last.endPosition.row + (last.endPosition.column === 0 && last.endIndex > whole.startIndex ? 0 : 1),
    start: first.startIndex,
    end: last.endIndex,
    nameAt: nameNode.startIndex + Math.max(0, written.indexOf(name)),
    signature: [signatureStart, Math.min(signatureEnd(node, nameNode, text), signatureStart + MAX_SIGNATURE_CHARS)],
  }
}

/** `(s *Stack[T])` and `crate::Stack<T>` both name Stack. */
function lastName(type: string): string {
  return /[\p{L}\p{N}_$]+(?=[^\p{L}\p{N}_$]*$)/u.exec(type.slice(0, 500).replace(/(?<=\w)[[<].*/s, ''))?.[0] ?? type
}

/** Finds the name in a declarator of C or C++, such as `*Stack<T>::pop(int)`. */
function followDeclarator(declarator: Node): { name: Node; owners: string[]; isFunction: boolean } {
  const found = { name: declarator, owners: [] as string[], isFunction: false }
  for (;;) {
    const { type } = found.name
    if (type === 'function_declarator') found.isFunction = true
    // A pointer to a function is a variable.
    else if (type === 'parenthesized_declarator') found.isFunction = false
    const scope = type === 'qualified_identifier' && found.name.childForFieldName('scope')
    if (scope) found.owners.push(lastName(scope.text))
    const inner = type.endsWith('_declarator')
      ? (found.name.childForFieldName('declarator') ??
        found.name.namedChildren.find((child) => /declarator|identifier|_name$/.test(child?.type ?? '')))
      : found.name.childForFieldName('name')
    if (!inner) return found
    found.name = inner
  }
}

function isInFunction(node: Node): boolean {
  for (let { parent } = node; parent; parent = parent.parent) if (parent.type === 'compound_statement') return true
  return false
}

function withKeywords(node: Node): Node {
  const { parent } = node
  if (!parent || !WRAPPERS.test(parent.type) || parent.namedChildCount > 10) return node
  const isAlone = parent.namedChildren.filter((child) => !ANNOTATIONS.test(child?.type ?? '')).length === 1
  return isAlone && !parent.children.some((child) => child?.type === '(') ? withKeywords(parent) : node
}

/** TypeScript's grammar puts a method's decorators beside it. Python's own parser starts a definition after them. */
function firstDecorator(node: Node): Node {
  let first = node
  if (node.type !== 'method_definition') return first
  for (
    let before = node.previousSibling;
    before && /^(decorator|comment)$/.test(before.type);
    before = before.previousSibling
  )
    if (before.type === 'decorator') first = before
  return first
}

/** Python's grammar counts the comments after a block as part of it. */
function lastCode(node: Node): Node {
  let last = node.lastChild
  while (last?.type === 'comment') last = last.previousSibling
  if (!last) return node
  const inner = lastCode(last)
  return inner.endIndex < last.endIndex || (last.endIndex < node.endIndex && last.nextSibling) ? inner : node
}

function afterAnnotations(node: Node, name: Node): number {
  for (const child of node.children) {
    if (!child || ANNOTATIONS.test(child.type)) continue
    if (child.type !== 'modifiers') return Math.min(child.startIndex, name.startIndex)
    const keyword = child.children.find((modifier) => !ANNOTATIONS.test(modifier?.type ?? ''))
    if (keyword) return keyword.startIndex
  }
  return node.startIndex
}

/** At its body, or for a definition without one at the end of the name's line. Parameters may take several lines. */
function signatureEnd(node: Node, name: Node, text: string): number {
  const value = node.childForFieldName('value') ?? node.childForFieldName('right')
  const body = node.childForFieldName('body') ?? node.childForFieldName('accessors') ?? value?.childForFieldName('body')
  const parameters = node.childForFieldName('parameters')
  if (body && body.startIndex >= name.endIndex) {
    // A comment between the signature and the body belongs to neither.
    let before = body.previousSibling
    while (before?.type === 'comment') before = before.previousSibling
    return before?.endIndex ?? body.startIndex
  }
  const lineEnd = text.indexOf('\n', (parameters ?? name).endIndex)
  return Math.min(node.endIndex, lineEnd === -1 ? text.length : lineEnd)
}
