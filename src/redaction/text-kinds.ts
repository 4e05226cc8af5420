// What `password = x` means depends on the file that it stands in, and the path tells which kind that is.

import { matchIgnorePatterns } from '../core/ignore-pattern.js'
import { splitPath } from '../core/paths.js'
import { anyOf, oneOf } from './secrets/patterns.js'

/**
 * - `secrets`: a file for secrets, in which even a value without a telling name is one.
 * - `settings`: settings and shell scripts. A literal after `password` is a password, however it looks.
 * - `code`: only a string can be a secret.
 * - `test`: source code of tests, whose passwords are made up unless they are random.
 * - `translation`: values are labels, unless they are random.
 * - `prose`: documents, and all text without a path. A value has to look like a password.
 * - `excepted`: matches `MASK_EXCEPT_PATHS`. Only the gateway's own credentials are redacted.
 */
export type TextKind = 'secrets' | 'settings' | 'code' | 'test' | 'translation' | 'prose' | 'excepted'

const CODE =
  oneOf(`adb asm aspx astro bas bicep bzl c cc cjs clj cljs coffee cpp cr cs cshtml css cts cue cxx d dart ejs
  elm erl ex exs f90 fs gd go gohtml gradle graphql groovy h haml hbs hcl heex hh hpp hrl hs htm html inc ino ipynb java
  jl js jsonnet jsp jsx kt kts less libsonnet lisp lua m map mjs ml mm mts nim nix pas php phtml pl pm pp prisma proto
  ps1 psm1 pug py pyi pyx r rake razor rb rs s sass scala scss sol sql svelte svg swift tf tmpl ts tsx twig v vb vbs vim
  vue zig`)
const SETTINGS = oneOf(`bash bat cfg cmd cnf conf config container cron csproj dockerfile env fish http ini json json5
  jsonc acl defaults ks local mk netdev network nmconnection ovpn plist prefs properties props psd1 pubxml rc reg rest rsc seed service
  settings sh tfvars toml vars xml yaml yml zsh`)
const TRANSLATIONS = oneOf('arb ftl lang po pot resx strings stringsdict xlf xliff')
const MAY_BE_TRANSLATIONS = oneOf('json json5 yaml yml toml ini properties xml php js ts')
const CODE_NAMES = /^(?:jenkins|vagrant|gem|rake|fast|tilt|pod)file$/
const SETTINGS_NAMES = /^(?:docker|container|caddy|make)file\b|^\.?env\./
const DOCUMENT_NAMES =
  /^(?:readme|licen[cs]e|copying|notice|change(?:s|log)|news|history|authors|todo|install|notes)\b|\.(?:mdx?|rst|adoc|pub)$/
const TEMPLATE_ENDING = /\.(?:j2|jinja2?|tpl|tmpl|template|erb|example|sample|dist|default|in|bak|old|orig|disabled)$/

const TRANSLATION_PATH = anyOf(
  /(?:^|\/)(?:_?locales?|i18n|l10n|lang(?:uage)?s?|translations?|nls|values-[\w-]+)\//,
  /(?:^|\/)(?:strings\.xml|(?:messages|labels|\w*resources|\w*bundle)(?:[_.][a-z_-]+)?\.(?:properties|json|ya?ml))$/,
  /(?:^|[/._-])(?:ar|cs|da|de|el|en|es|fi|fr|he|hu|ja|ko|nb|nl|pl|pt|ro|ru|sv|tr|uk|zh)(?:[_-][a-z]{2,4})?\.(?:json|properties)$/,
  /(?:^|\/)(?:de|en|es|fr|ja|nl|pl|pt|ru|zh)(?:[_-][a-z]{2})?\.\w+$/,
)
const TEST_PATH = anyOf(
  /(?:^|\/)(?:[Tt]ests?|__tests__|specs?|testdata|e2e|cypress|[\w.]+\.\w*Tests?)\//,
  /[._-](?:tests?|spec)\.\w+$|[a-z](?:Tests?|IT)\.\w+$|(?:^|\/)(?:test_[^/]*|tests\.\w+)$/,
)
const SECRETS_NAME =
  /^[._]?(?:secrets?|vault|credentials|creds|passwords?)(?:[._-](?:prod\w*|dev|local|staging))?\.(?:ya?ml|json|toml|ini)$/
const ONE_SECRET_PATH = anyOf(
  /(?:^|\/)\.?(?:secrets?|credentials)\/(?!\.git)[^/][^/.]*(?:\.txt)?$/,
  /(?:pass(?:word|wd|phrase)s?|secrets?|token|(?:api|private|secret|master|preshared)key|(?:^|[/._-])(?:pass|pwd?|key|psk|cookie|creds|credentials|auth|userlist))(?:[._-]?(?:file|prod))?(?:\.txt)?$/,
)

export function kindOfPath(path: string): TextKind {
  const lower = path.toLowerCase()
  const bare = lower.replace(TEMPLATE_ENDING, '')
  const { name } = splitPath(bare)
  // The template of a page, such as `list.tmpl`, has no other extension to go by.
  const isPage = /\.(?:tmpl|erb|tpl)$/.test(lower) && !SETTINGS_NAMES.test(name)
  const extension = /(?<=.)\.(\w+)$/.exec(name)?.[1] ?? (isPage ? 'tmpl' : '')
  if (TRANSLATIONS.test(extension) || (MAY_BE_TRANSLATIONS.test(extension) && TRANSLATION_PATH.test(bare)))
    return 'translation'
  if (CODE.test(extension) || CODE_NAMES.test(name)) return TEST_PATH.test(path) ? 'test' : 'code'
  if (SECRETS_NAME.test(name)) return 'secrets'
  if (SETTINGS.test(extension) || SETTINGS_NAMES.test(name)) return 'settings'
  if (DOCUMENT_NAMES.test(name)) return 'prose'
  if (ONE_SECRET_PATH.test(bare)) return 'secrets'
  return extension === '' ? 'settings' : 'prose'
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
