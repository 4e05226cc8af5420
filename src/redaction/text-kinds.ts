// What `password = x` means depends on the file that it stands in, and the path tells which kind that is.

import { matchIgnorePatterns } from '../core/ignore-pattern.js'
import { splitPath } from '../core/paths.js'
import { anyOf, oneOf } from './secrets/patterns.js'

/**
 * - `secrets`: a file for secrets, in which even a value without a telling name is one.
 * - `settings`: settings, shell scripts and unknown files. A literal after `password` is one, unless it is a placeholder.
 * - `code`: only a string can be a secret.
 * - `test`: source code of tests, whose passwords are made up unless they are random.
 * - `translation`: values are labels, unless they look like passwords.
 * - `prose`: documents, and all text without a path. A value has to look like a password.
 * - `excepted`: matches `MASK_EXCEPT_PATHS`. Only the gateway's own credentials are redacted.
 */
export type TextKind = 'secrets' | 'settings' | 'code' | 'test' | 'translation' | 'prose' | 'excepted'

const CODE =
  oneOf(`ada adb asm asp aspx astro awk bas bicep bzl c cbl cc cjs clj cljs coffee cpp cr cs cshtml css cts cu cue
  cxx d dart ejs el elm elv erb erl ex exs f90 fs fsi fsx gd glsl go gohtml gradle graphql groovy h haml hbs
  hcl heex hh hpp hrl hs htm html hx inc ino ipynb java jbuilder jl js jsonnet jsp jsx kql kt kts less lhs
  libsonnet liquid lisp lua m map mjs ml mli mm mts mustache nim nimble nix njk nu odin pas php phtml pl pm pp
  prisma proto ps1 psm1 pug purs py pyi pyx qml r rake razor rb resi rkt rs s sas sass scala scm scss slim sol
  sql styl sv svelte svg swift tcl tf thrift tmpl ts tsx twig v vala vb vbs vhd vim vue wgsl xaml xsd xsh xsl
  y zig`)
const DOCUMENTS =
  oneOf(`[1-9] adoc asc asciidoc bib csv diff dot eml feature golden lock log man markdown md mdx mmd mod
  org out patch pod pub puml rdoc rst rtf snap srt sum tex texi text textile tsv txt vtt wiki`)
const TRANSLATIONS = oneOf('arb ftl lang po pot resx strings stringsdict xlf xliff')
const MAY_BE_TRANSLATIONS = oneOf('json json5 yaml yml toml ini properties xml php js ts')
const CODE_NAMES = /^(?:jenkins|vagrant|gem|rake|fast|tilt|pod)file$/
const SETTINGS_NAMES = /^(?:docker|container|caddy|make)file\b|(?:^|\.)env\./
const DOCUMENT_NAMES =
  /^(?:readme|licen[cs]e|copying|changelog)\b|^(?:notice|changes|news|history|authors|todo|install|notes)$/
const TEMPLATE_ENDING =
  /\.(?:j2|jinja2?|(?:tf)?tpl|tmpl|template|erb|example|sample|dist|default|in|bak|old|orig|disabled)$/

const TRANSLATION_PATH = anyOf(
  /(?:^|\/)(?:strings|messages)\/[a-z]{2}(?:[_-]\w{2,4})?\.\w+$/,
  /(?:^|\/)(?:_?locales?|i18n|intl|l10n|locali[sz]ations?|lang(?:uage)?s?|translations?|nls|values-[\w-]+|res\/values)\//,
  /(?:^|\/)(?:strings\.xml|(?:messages|labels)(?:[_.][a-z_-]+)?\.\w+|\w*(?:resources|bundle)[\w-]*\.properties)$/,
  /(?:^|[/._-])(?<!application-)(?:ar|bg|cs|da|de|el|en|es|et|fa|fi|fr|he|hi|hu|ja|ko|lt|lv|nb|nl|pl|pt|ro|ru|sk|sl|sr|sv|th|tr|uk|vi|zh)(?:[_-][a-z]{2,4})?\.(?:json|properties)$/,
  /(?:^|\/)(?<!_vars\/)(?:de|en|fr|ja|nl|pl|pt|ru|zh)(?:[_-][a-z]{2})?\.\w+$/,
)
const TEST_PATH = anyOf(
  /(?:^|\/)(?:[Tt]ests?|__tests__|specs?|testdata|e2e|cypress|[\w.]+\.\w*Tests?)\//,
  /[._-](?:tests?|spec)\.\w+$|[a-z](?:Tests?|IT)\.\w+$|(?:^|\/)(?:test_[^/]*|tests\.\w+)$/,
)
const SECRETS_NAME =
  /^[._]?(?:secrets?|vault|credentials|creds|passwords?)(?:[._-](?:prod\w*|dev|local|staging))?\.(?:ya?ml|json|toml|ini)$/
const ONE_SECRET_PATH = anyOf(
  /(?:^|\/)\.?(?:secrets?|credentials)\/(?!\.git)[^/][^/.]*(?:\.txt)?$/,
  /(?:pass(?:word|wd|phrase)s?|secrets?|token|(?:api|private|secret|master|preshared)key|(?:^|[/._-])(?:pass|pwd?|key|psk|cookie|creds|credentials|auth|userlist|htdigest))(?:[._-]?(?:file|prod))?(?:\.txt)?$/,
)

/** `hr-HR.json` or `messages_pt_BR.yml`, with the letter case that tells it from `db-eu.yml`. */
const LOCALE_NAME = /(?:^|[/._-])[a-z]{2,3}[_-](?:(?!DB|CI|QA|VM)[A-Z]{2}|Han[st])\.\w+$/

export function kindOfPath(path: string): TextKind {
  const lower = path.toLowerCase()
  const bare = lower.replace(TEMPLATE_ENDING, '')
  const { name } = splitPath(bare)
  // The template of a page, such as `list.tmpl`, has no other extension to go by.
  const isPage = /\.(?:tmpl|erb|tpl)$/.test(lower) && !/env|conf|^(?:docker|caddy)file/.test(name)
  const extension = /(?<=.)\.(\w+)$/.exec(name)?.[1] ?? (isPage ? 'tmpl' : '')
  const isLocalised = TRANSLATION_PATH.test(bare) || LOCALE_NAME.test(path)
  if (TRANSLATIONS.test(extension) || (MAY_BE_TRANSLATIONS.test(extension) && isLocalised)) return 'translation'
  if (CODE.test(extension) || CODE_NAMES.test(name)) return TEST_PATH.test(path) ? 'test' : 'code'
  if (SETTINGS_NAMES.test(name) && !DOCUMENTS.test(extension)) return 'settings'
  if (DOCUMENT_NAMES.test(name)) return 'prose'
  if (SECRETS_NAME.test(name) || ONE_SECRET_PATH.test(bare)) return 'secrets'
  // Programs invent endless names for their settings, so an unknown file gets the stricter reading.
  return DOCUMENTS.test(extension) ? 'prose' : 'settings'
}

/** Like `kindOfPath`, with the operator's exceptions. */
export function textKinds(exceptedPaths: readonly string[]): (path: string) => TextKind {
  const isExcepted = matchIgnorePatterns(exceptedPaths)
  return (path) => (exceptedPaths.length > 0 && isExcepted(path) ? 'excepted' : kindOfPath(path))
}

export function isSettings(kind: TextKind): boolean {
  return kind === 'settings' || kind === 'secrets'
}

export function isCode(kind: TextKind): boolean {
  return kind === 'code' || kind === 'test'
}

/** The kinds for a document's extracted text. A notebook holds code as well as prose. */
export function kindsOfExtracted(ofPath: TextKind): readonly [TextKind, TextKind] {
  if (ofPath === 'excepted') return [ofPath, ofPath]
  return [ofPath === 'settings' ? 'prose' : ofPath, 'prose']
}
