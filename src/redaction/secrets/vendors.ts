import type { Span } from '../../core/redacted-text.js'
import type { Occurrences } from './literal-finder.js'
import { matchFrom } from './patterns.js'
import { HOST_AND_PATH, UUID } from './token-shapes.js'

/** `pattern` is tried just after the vendor's name, within a bounded length. Its group that matched is the secret. */
type VendorFormat = readonly [kind: string, vendors: string, pattern: string]

/** `heroku_app_id` and `artifactory_sha256` hold values of the same shape, so only these endings count. */
const REST_OF_NAME = '(?:[\\w.-]{0,24}(?:token|key|secret|login))?'
const LINK = `(?:["']| string)? {0,4}(?:[:?.]{0,3}=>?|[:,>]) {0,4}(?:\\n {0,8})?["'\`]?`
const assigned = (value: string): string => `${REST_OF_NAME}${LINK}(${value})(?![\\w/@-]|\\.\\w)`
const SIDEKIQ_PAIR = '[\\da-f]{8}:[\\da-f]{8}'
/** The lookahead spares the example in kubeadm's manual. */
const BOOTSTRAP_TOKEN = '(?!abcdef)[a-z\\d]{6}\\.[a-z\\d]{16}\\b'

const FORMATS: readonly VendorFormat[] = [
  ['artifactory-token', 'artifactory|jfrog', assigned('(?![\\da-f]{64})[a-z\\d]{64}')],
  ['cloudflare-token', 'cloudflare', assigned('[\\da-f]{37}|(?![\\da-f]{40})(?=\\D{0,39}\\d)[\\w-]{40}')],
  ['discord-secret', 'discord', `(?=\\w)${assigned('(?=\\D{0,31}\\d)[\\w-]{32}')}`],
  ['facebook-token', 'facebook', `[^\\n]{1,40}?\\b(\\d{15,16}[|%][\\w-]{27,40})`],
  ['heroku-key', 'heroku', assigned(UUID)],
  ['hubspot-token', 'hubspot', assigned(UUID)],
  ['kubeadm-token', 'kubeadm join|bootstraptoken', `[^]{0,200}?token[:= ] ?["']?(${BOOTSTRAP_TOKEN})`],
  ['mattermost-webhook', 'mattermost://|mmost://|mmosts://', `${HOST_AND_PATH}((?=\\D{0,25}\\d)[a-z\\d]{26})\\b`],
  ['proxmox-token', '@pam!|@pve!|@pbs!', `[\\w.-]{1,64}[=:](${UUID})`],
  ['sidekiq-key', 'contribsys', `(?<=(${SIDEKIQ_PAIR})@\\w{1,10}\\.contribsys)|(?:__|\\.)com${assigned(SIDEKIQ_PAIR)}`],
  ['snyk-token', 'snyk', assigned(UUID)],
  ['sonar-token', 'sonar', `(?=[_.-]?(?:login|token))${assigned('(?:sq[apu]_)?[a-z\\d]{40}')}`],
  ['sourcegraph-token', 'sourcegraph', assigned('[\\da-f]{40}')],
]

export const VENDOR_KINDS: readonly string[] = FORMATS.map(([kind]) => kind)

const MATCHERS = FORMATS.flatMap(([kind, vendors, source]) =>
  vendors.split('|').map((vendor) => ({ kind, vendor, pattern: new RegExp(source, 'diy') })),
)

export const VENDOR_CLUES: readonly string[] = MATCHERS.map(({ vendor }) => vendor)

/** Finds secrets that have no telling prefix, by a vendor's name beside a value in that vendor's format. */
export function findByVendor(text: string, clues: Occurrences): Span[] {
  const spans: Span[] = []
  for (const { kind, vendor, pattern } of MATCHERS) {
    for (const at of clues.get(vendor) ?? []) {
      const [start, end] = matchFrom(pattern, text, at + vendor.length)?.indices?.findLast(Boolean) ?? []
      if (start !== undefined && end !== undefined && !isFiller(text.slice(start, end)))
        spans.push({ start, end, kind })
    }
  }
  return spans
}

/** The name and the format agree, so a value is spared only if it is plainly filler. */
function isFiller(value: string): boolean {
  return new Set(value).size < 6 || /x{6}|0{12}|example|your/i.test(value)
}
